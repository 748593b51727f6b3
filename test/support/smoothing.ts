import { expect } from 'vitest';
import type { ZoneSampleMessage } from '@sunkeel/contracts';

/** No battery hides a cloud's first second, so moves are taken over this many. */
const SECONDS = 10;

function travel(values: number[]): number {
  return values.slice(SECONDS).reduce((sum, value, n) => sum + (value - values[n]) ** 2, 0);
}

/** Where a window is in force, the power that the PMU sees moves far less than the PV does. */
export function expectSmoothing(samples: ZoneSampleMessage[]) {
  const smoothed = samples.filter(
    ({ windowSeconds, pKw, pvKw }) => windowSeconds! > 1 && pKw !== null && pvKw !== null,
  );
  const runs: ZoneSampleMessage[][] = [];
  for (const [n, sample] of smoothed.entries()) {
    if (Date.parse(sample.time) - Date.parse(smoothed[n - 1]?.time) !== 1000) runs.push([]);
    runs.at(-1)!.push(sample);
  }
  const total = (key: 'pKw' | 'pvKw') =>
    runs.reduce((sum, run) => sum + travel(run.map((sample) => sample[key]!)), 0);

  expect(Math.max(0, ...smoothed.map(({ batteryKw }) => Math.abs(batteryKw ?? 0)))).toBeGreaterThan(
    20,
  );
  expect(total('pKw')).toBeLessThan(total('pvKw') / 4);
}
