import { describe, expect, it } from 'vitest';
import { derSchema, INSTANT_RESPONSE, type Policy } from '@sunkeel/contracts';
import { type ControlMode, DerController } from './index.js';

const REVERSION_SECONDS = 5;

interface Cycle {
  mode?: ControlMode;
  refused?: boolean;
}

/** A controller whose battery answers at once, and falls to 0 kW when its set-point is not renewed. */
function driverOf(policy: Policy, windowSeconds: number) {
  const ratings = { pvKw: 200, batteryKw: 200, batteryKwh: 40, response: INSTANT_RESPONSE };
  const options = { policy, reversionSeconds: REVERSION_SECONDS, exactReadings: true };
  const controller = new DerController(derSchema.parse({ id: 'd', ...ratings }), options);
  let [batteryKw, unwritten] = [0, 0];
  /** Gives the battery's power after the cycle. */
  return (pvKw: number, { refused, mode }: Cycle = {}) => {
    const order = controller.step({ pvKw, batteryKw, soc: 0.5, windowSeconds, mode });
    unwritten = refused ? unwritten + 1 : 0;
    controller.written(refused ? null : (batteryKw = order.batteryKw));
    if (unwritten >= REVERSION_SECONDS) batteryKw = 0;
    return batteryKw;
  };
}

const INTERRUPTIONS: [string, Cycle][] = [
  ['refused writes', { refused: true }],
  ['a ramp-out', { mode: 'rest' }],
  ['a stop whose writes are refused', { mode: 'stop', refused: true }],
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
