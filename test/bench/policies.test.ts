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

/** Processor time of one call, in the best of five batches. */
function cpuMs(work: () => unknown, calls: number) {
  const batches = Array.from({ length: 5 }, () => {
    const before = process.cpuUsage();
    for (let n = 0; n < calls; n++) work();
    const { user, system } = process.cpuUsage(before);
    return (user + system) / 1000 / calls;
  });
  return Math.min(...batches);
}

/** The processor time of Algorithms 1 to 3 on one interval, in our form and in the literal one. */
function intervalCostsMs(samples: number) {
  const load = new ZoneLoad(REFERENCE_ZONES[0].load, 1, 0);
  const powers = Array.from({ length: samples }, () => load.step());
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

  const [fast, slow] = [cpuMs(linear, 3e6 / samples), cpuMs(literal, 9e6 / samples ** 2)];
  console.log(
    `N = ${samples}: ${fast.toFixed(4)} ms against ${slow.toFixed(2)} ms, ${(slow / fast).toFixed(0)} times`,
  );
  return { fast, slow };
}

it('Algorithms 1 to 3 are 30 times faster than the literal O(N²) form, and linear', () => {
  const [usual, tenfold] = [300, 3000].map(intervalCostsMs);
  console.log(`Ten times the length costs ${(tenfold.fast / usual.fast).toFixed(1)} times as much`);
  expect(usual.slow / usual.fast).toBeGreaterThan(30);
  expect(tenfold.fast / usual.fast).toBeLessThan(13);
});

it('simulate takes under 3 s for a cloudy three-zone day of 16.5 hours', async () => {
  const zones = brokenCloud(59_400, 1);
  const rows = zones[0].map((_, k) => [
    new Date(START_MS + 1000 * k).toISOString(),
    ...zones.map((watts) => watts[k]),
  ]);
  const file = join(folder, 'day.csv');
  writeFileSync(file, ['time,a,b,c', ...rows].join('\n'));

  let best = Infinity;
  for (let run = 0; run < 3; run++) {
    const start = performance.now();
    const { status } = await sunkeel([
      'simulate',
      '--irradiance',
      file,
      '--out',
      join(folder, 'day'),
    ]);
    best = Math.min(best, (performance.now() - start) / 1000);
    expect(status).toBe(0);
  }
  console.log(`A three-zone day, from file to report: ${best.toFixed(2)} s`);
  expect(best).toBeLessThan(3);
});
