import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { derSchema, type Policy } from '@sunkeel/contracts';
import { createSmoother } from './index.js';
import { largestMove, steady } from './testing/closed-loop.js';

const derOf = (change = {}) =>
  derSchema.parse({ id: 'd', pvKw: 200, batteryKw: 200, batteryKwh: 40, ...change });

function play(
  policy: Policy,
  pv: number[],
  windowAt: (k: number) => number,
  { der = derOf(), soc = 0.5, glide = false } = {},
) {
  const smoother = createSmoother(policy, der);
  const socs: number[] = [];
  const outputs = pv.map((pvKw, k) => {
    const { batteryKw } = smoother.step({ pvKw, soc, windowSeconds: windowAt(k), glide });
    soc -= batteryKw / 3600 / der.batteryKwh;
    socs.push(soc);
    return pvKw + batteryKw;
  });
  return { outputs, socs };
}

describe('paper', () => {
  it('gives the mean of equation 22 as the window changes', () => {
    const seconds = fc.array(fc.tuple(fc.nat(200), fc.integer({ min: 1, max: 40 })), {
      size: 'large',
    });
    fc.assert(
      fc.property(seconds, (script) => {
        const pv = script.map(([kw]) => kw);
        play('paper', pv, (k) => script[k][1]).outputs.forEach((output, k) => {
          let sum = 0;
          for (let j = 0; j < script[k][1]; j++) sum += pv[Math.max(k - j, 0)];
          expect(output).toBeCloseTo(sum / script[k][1], 8);
        });
      }),
      { seed: 22, numRuns: 40 },
    );
  });

  it('keeps a window of a whole day right for days', () => {
    const pv = Array.from({ length: 200_000 }, (_, k) => k % 100);
    const { outputs } = play('paper', pv, () => 86_400, { der: derOf({ batteryKwh: 1e5 }) });
    expect(largestMove(outputs.slice(86_400), 1)).toBeLessThan(1e-9);
    expect(outputs.at(-1)).toBeCloseTo(49.5, 9);
  });

  it('jumps to a new window unless told to glide', () => {
    const pv = [...steady(40, 600), ...steady(160, 900)];
    const windowAt = (k: number) => (k < 700 ? 600 : 10);
    expect(largestMove(play('paper', pv, windowAt).outputs, 1)).toBeGreaterThan(99);
    const { outputs } = play('paper', pv, windowAt, { glide: true });
    expect(largestMove(outputs, 1)).toBeLessThan(0.6);
    expect(outputs.at(-1)).toBe(160);
  });
});

describe.each(['paper', 'adaptive'] as const)('%s', (policy) => {
  const afterCloud = (soc: number | null, pvKw: number | null, der = derOf(), before = 200) => {
    const smoother = createSmoother(policy, der);
    smoother.step({ pvKw: before, soc: 0.5, windowSeconds: 600 });
    return smoother.step({ pvKw, soc, windowSeconds: 600 });
  };

  it('keeps to power and charge limits, and names the one that binds', () => {
    expect(afterCloud(0.5, 0, derOf({ batteryKw: 50 }))).toEqual({
      batteryKw: 50,
      limitedBy: 'power',
    });
    expect(afterCloud(0.04, 0)).toEqual({ batteryKw: 0, limitedBy: 'min-soc' });
    expect(afterCloud(0.95, 200, derOf(), 0)).toEqual({ batteryKw: 0, limitedBy: 'max-soc' });
    expect(afterCloud(0.0501, 0).batteryKw).toBeCloseTo(0.0001 * 40 * 3600, 6);
  });

  it('does nothing while PV or charge is unknown', () => {
    expect(afterCloud(null, 0)).toEqual({ batteryKw: 0, limitedBy: 'unknown-soc' });
    expect(afterCloud(0.5, null)).toEqual({ batteryKw: 0, limitedBy: 'unknown-pv' });
    expect(afterCloud(0.5, NaN)).toEqual({ batteryKw: 0, limitedBy: 'unknown-pv' });
  });

  it('resumes without a jump after a cloud that it only observed', () => {
    const smoother = createSmoother(policy, derOf());
    for (const pvKw of steady(180, 100)) smoother.step({ pvKw, soc: 0.5, windowSeconds: 120 });
    for (const pvKw of [180, null, 60, 60]) smoother.observe(pvKw);
    const { batteryKw } = smoother.step({ pvKw: 60, soc: 0.5, windowSeconds: 120 });
    expect(Math.abs(batteryKw)).toBeLessThan(0.5);
  });
});

describe('adaptive', () => {
  it('holds the ramp limit through any weather and any commands', () => {
    const level = fc.oneof(fc.constantFrom(20, 200), fc.integer({ min: 20, max: 200 }));
    const spell = fc.tuple(
      level,
      fc.integer({ min: 1, max: 700 }),
      fc.constantFrom(1, 11, 30, 120),
    );
    fc.assert(
      fc.property(fc.array(spell, { minLength: 5, maxLength: 25 }), (spells) => {
        const pv = spells.flatMap(([kw, seconds]) => steady(kw, seconds));
        const windows = spells.flatMap(([, seconds, window]) => steady(window, seconds));
        const { outputs } = play('adaptive', pv, (k) => windows[k]);
        expect(largestMove(outputs, 60)).toBeLessThanOrEqual(20);
        expect(largestMove(outputs, 1)).toBeLessThanOrEqual(4);
        expect(Math.min(...outputs)).toBeGreaterThanOrEqual(0);
      }),
      { seed: 4, numRuns: 150 },
    );
  });

  it('rests the battery through a clear day and its night', () => {
    const pv = Array.from({ length: 60_000 }, (_, k) =>
      Math.max(0, 200 * Math.sin((Math.PI * k) / 43_200)),
    );
    expect(largestMove([0.5, ...play('adaptive', pv, () => 1).socs], 1)).toBeLessThan(1e-9);
  });

  it('smooths a move within the limit by its window', () => {
    const { outputs } = play('adaptive', [...steady(100, 50), ...steady(115, 50)], () => 30);
    expect(outputs[59]).toBeCloseTo(105, 6);
    expect(outputs[79]).toBeCloseTo(115, 6);
  });

  it('changes its window without a jump', () => {
    const pv = Array.from({ length: 900 }, (_, k) => 50 + k / 10);
    const { outputs } = play('adaptive', pv, (k) => (k > 300 && k < 600 ? 120 : 1));
    expect(largestMove(outputs, 1)).toBeLessThan(0.5);
  });

  it('recharges an empty battery in the sun, in time for the next cloud', () => {
    const pv = [...steady(180, 3600), ...steady(30, 900)];
    const { outputs } = play('adaptive', pv, () => 1, { soc: 0.06 });
    expect(largestMove(outputs, 60)).toBeLessThanOrEqual(20);
    expect(outputs[3599]).toBeGreaterThan(179);
  });

  it('makes room in a full battery by day, and exports nothing by night', () => {
    const pv = [...steady(0, 600), ...steady(10, 100), ...steady(25, 7200), ...steady(190, 900)];
    const { outputs } = play('adaptive', pv, () => 1, { soc: 0.95 });
    expect(Math.max(...outputs.slice(0, 600))).toBe(0);
    expect(largestMove(outputs, 60)).toBeLessThanOrEqual(20);
  });

  it('stays out of the way when the limit is too loose to need a reserve', () => {
    const der = derOf({ rampLimitPercentPerMinute: 1000 });
    expect(play('adaptive', [0, 200, 0], () => 1, { der }).outputs).toEqual([0, 200, 0]);
  });
});
