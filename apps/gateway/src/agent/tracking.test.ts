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

test('a battery with a slew limit is late, but never taken for a reversed one', () => {
  const tracking = new Tracking(200);
  let batteryKw = 0;
  for (let k = 0; k < 600; k++) {
    const setpointKw = k % 120 < 60 ? 60 : -60;
    batteryKw += Math.max(-2, Math.min(2, setpointKw - batteryKw));
    tracking.check(setpointKw, batteryKw);
    expect(tracking.reversed).toBe(false);
  }
});

test('a reversed battery is tried again, after ten minutes and then after twenty', () => {
  const tracking = new Tracking(200);
  const tries: number[] = [];
  tracking.check(0, 0);
  for (let k = 0; k < 2000; k++) {
    const resting = tracking.reversed;
    tracking.check(resting ? 0 : 50, resting ? 0 : -50);
    if (resting && !tracking.reversed) tries.push(Math.round(k / 60));
  }
  expect(tries).toEqual([10, 30]);
});
