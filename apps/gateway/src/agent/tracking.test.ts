import { expect, test } from 'vitest';
import { Tracking } from './tracking.js';

const SWEEP = Array.from({ length: 60 }, (_, k) => 100 * Math.sin(k / 6));

function faultsOf(measure: (k: number) => number) {
  const tracking = new Tracking(200);
  return SWEEP.map((setpointKw, k) => tracking.check(setpointKw, measure(k)) !== null);
}

test('an inverter that follows two seconds late and a little off has no fault', () => {
  expect(faultsOf((k) => (SWEEP[k - 2] ?? 0) + 3)).not.toContain(true);
});

test('a stuck battery keeps its fault while the set-point sweeps past it', () => {
  expect(faultsOf(() => 0).slice(10)).not.toContain(false);
});

test('a battery with the opposite sign has a fault', () => {
  expect(faultsOf((k) => -SWEEP[k]).slice(10)).not.toContain(false);
});
