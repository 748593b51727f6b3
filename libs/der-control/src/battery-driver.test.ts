import { describe, expect, it } from 'vitest';
import { derSchema, type Policy } from '@sunkeel/contracts';
import { BatteryDriver, type OperatingState } from './battery-driver.js';

const REVERSION_SECONDS = 5;

interface Cycle extends Partial<OperatingState> {
  refused?: boolean;
}

/** A driver whose battery answers at once, and falls to 0 kW when its set-point is not renewed. */
function driverOf(policy: Policy, windowSeconds: number) {
  const der = derSchema.parse({ id: 'd', pvKw: 200, batteryKw: 200, batteryKwh: 40 });
  const driver = new BatteryDriver(policy, der, REVERSION_SECONDS);
  const battery = { soc: 0.5, limits: null, drivable: true, fault: null };
  let [batteryKw, unwritten] = [0, 0];
  /** Gives the battery's power after the cycle. */
  return (pvKw: number, { refused, ...operating }: Cycle = {}) => {
    const readings = { pvKw, batteryKw, battery };
    const setpoint = driver.decide({ state: 'leased', windowSeconds, ...operating }, readings, 1)!;
    unwritten = refused ? unwritten + 1 : 0;
    if (refused) driver.notWritten(readings);
    else driver.written((batteryKw = setpoint.batteryKw));
    if (unwritten >= REVERSION_SECONDS) batteryKw = 0;
    return batteryKw;
  };
}

const INTERRUPTIONS: [string, Cycle][] = [
  ['refused writes', { refused: true }],
  ['a ramp-out', { rampOut: 'now' }],
  ['a stop whose writes are refused', { state: 'stopped', refused: true }],
];

describe.each(INTERRUPTIONS)('after %s', (_name, interruption) => {
  it.each(['adaptive', 'paper'] as const)('%s averages each second of PV once', (policy) => {
    const cycle = driverOf(policy, 100);
    let batteryKw = 0;
    for (let k = 0; k < 225; k++) {
      batteryKw = cycle(100 + 0.05 * k, k >= 130 && k < 160 ? interruption : {});
    }

    // The mean of the last 100 values of a straight line lies 49.5 steps behind the newest.
    expect(batteryKw).toBeCloseTo(-49.5 * 0.05, 6);
  });

  it('the output takes up from PV without a jump', () => {
    const cycle = driverOf('adaptive', 30);
    for (let k = 0; k < 70; k++) cycle(180);
    for (let k = 0; k < 9; k++) cycle(60);
    expect(cycle(60)).toBeGreaterThan(90);
    for (let k = 0; k < 70; k++) cycle(60, interruption);

    expect(Math.abs(cycle(60))).toBeLessThan(0.5);
  });
});

it('the guard looks back exactly a minute after refused writes', () => {
  const cycle = driverOf('adaptive', 1);
  for (let k = 0; k < 70; k++) cycle(120, { refused: k >= 60 });
  // PV uses most of the minute's 20 kW while the battery cannot be reached, and then falls again.
  const outputKw = Array.from({ length: 70 }, (_, k) =>
    k < 40 ? 105 + cycle(105, { refused: true }) : 90 + cycle(90),
  );

  expect(Math.min(...outputKw.slice(0, 60))).toBeGreaterThanOrEqual(120 - 20);
  expect(outputKw.at(-1)).toBeCloseTo(90, 1);
});
