import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { detectionSchema } from '@sunkeel/contracts';
import { REFERENCE_ZONES, ZoneLoad } from '@sunkeel/feeder';
import { findPeaks } from '../../libs/detection/src/peaks.js';
import { signatureOf, spanAround } from '../../libs/detection/src/signature.js';
import { stLop } from '../../libs/detection/src/st-lop.js';
import {
  literalPeaks,
  literalSignature,
  literalStLop,
} from '../../libs/detection/src/testing/literal.js';
import { brokenCloud, START_MS } from '../../libs/study/src/testing/scenario.js';
import { scratchFolder, sunkeel } from '../support/cli.js';

const folder = scratchFolder();

/** Processor time of one call of each, in the best of 15 batches. They take turns, to share any noise. */
function cpuMs(...works: [work: () => unknown, calls: number][]) {
  const best = works.map(() => Infinity);
  for (let batch = 0; batch < 15; batch++) {
    for (const [k, [work, calls]] of works.entries()) {
      const before = process.cpuUsage();
      for (let n = 0; n < calls; n++) work();
      const { user, system } = process.cpuUsage(before);
      best[k] = Math.min(best[k], (user + system) / 1000 / calls);
    }
  }
  return best;
}

/** Algorithms 1 to 3 on one interval, in our form and in the literal one. A longer one repeats it. */
function formsFor(samples: number) {
  const load = new ZoneLoad(REFERENCE_ZONES[0].load, 1, 0);
  const usual = Array.from({ length: 300 }, () => load.step());
  const powers = Array.from({ length: samples }, (_, k) => usual[k % 300]);
  const p = Float64Array.from(powers, ({ pKw }, k) => pKw + (k % 150 < 4 ? 80 : 0));
  const q = Float64Array.from(powers, ({ qKvar }) => qKvar);
  const settings = detectionSchema.parse({});
  function linear() {
    const beta = stLop(p, q, 2);
    const spans = findPeaks(beta, settings).map((k) => ({
      ...spanAround(beta, k),
      score: beta[k],
    }));
    return signatureOf(samples, spans);
  }
  function literal() {
    const beta = literalStLop(p, q, 2);
    return literalSignature(beta, literalPeaks(beta, 0.9, 10));
  }
  expect(linear()).toEqual(literal().map((value) => expect.closeTo(value, 9)));
  return { linear, literal };
}

it('Algorithms 1 to 3 are 30 times faster than the literal O(N²) form, and linear', () => {
  const [usual, long] = [300, 3000].map(formsFor);
  const [fast, slow, tenfold] = cpuMs(
    [usual.linear, 5000],
    [usual.literal, 100],
    [long.linear, 500],
  );
  console.log(
    `${fast.toFixed(4)} ms against ${slow.toFixed(2)} ms, ${(slow / fast).toFixed(0)} times`,
  );
  console.log(`Ten times the length costs ${(tenfold / fast).toFixed(1)} times as much`);
  expect(slow / fast).toBeGreaterThan(30);
  expect(tenfold / fast).toBeLessThan(13);
});

it('simulate takes under 3 s for a cloudy three-zone day of 16.5 hours', async () => {
  const zones = brokenCloud(59_400, 1);
  const rows = zones[0].map((_, k) => [
    new Date(START_MS + 1000 * k).toISOString(),
    ...zones.map((watts) => watts[k]),
  ]);
  const file = join(folder, 'day.csv');
  writeFileSync(file, ['time,a,b,c', ...rows].join('\n'));

  const seconds = [];
  for (let run = 0; run < 3; run++) {
    const start = performance.now();
    const { status } = await sunkeel([
      'simulate',
      '--irradiance',
      file,
      '--out',
      join(folder, 'day'),
    ]);
    seconds.push((performance.now() - start) / 1000);
    expect(status).toBe(0);
  }
  const [least, median, most] = seconds
    .sort((a, b) => a - b)
    .map((each) => Number(each.toFixed(2)));
  console.log(`A three-zone day, from file to report: ${median} s (${least} to ${most})`);
  expect(median).toBeLessThan(3);
});
