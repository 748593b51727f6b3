import { describe, expect, it } from 'vitest';
import {
  brokenCloud,
  closedLoop,
  edge,
  largestMove,
  moves,
  steady,
  travel,
} from './testing/closed-loop.js';

const LIMIT_KW = 20;
const CLOUD = [...steady(180, 120), ...edge(180, 40, 15), ...steady(40, 900)];
const secondsOver = (output: number[]) => moves(output, 60).filter((kw) => kw > LIMIT_KW).length;

describe.each([0.95, 1, 1.05])('a battery that is a second late, with a gain of %d', (gain) => {
  it('keeps the limit through a cloud, and then rests', () => {
    const { output, setpoint } = closedLoop(CLOUD, { gain });
    expect(largestMove(output, 60)).toBeLessThanOrEqual(LIMIT_KW);
    expect(setpoint.slice(-200)).toEqual(steady(0, 200));
  });

  it.each([1, 30])(
    'leaves under 1 in 200 of the seconds over the limit with a window of %i s',
    (windowSeconds) => {
      const { pv, output } = closedLoop(brokenCloud(1, 10_000), {
        gain,
        input: () => ({ windowSeconds }),
      });
      expect(secondsOver(pv)).toBeGreaterThan(4000);
      expect(secondsOver(output)).toBeLessThan(secondsOver(pv) / 200);
    },
  );
});

describe.each([
  { delay: 0, configured: 1, gain: 1.05 },
  { delay: 1, configured: 1, gain: 1 },
  { delay: 2, configured: 1, gain: 1.05 },
  { delay: 2, configured: 1, gain: 0.95 },
  { delay: 1, configured: 2, gain: 1.05 },
  { delay: 3, configured: 2, gain: 1.05 },
])(
  'a delay of $delay s, configured as $configured s, with a gain of $gain',
  ({ delay, configured, gain }) => {
    const loop = { delay, gain, der: { response: { delaySeconds: configured, lagSeconds: 0.5 } } };
    /** From well after the cloud's edge, while the battery still carries the ramp. */
    const tail = (values: number[]) => values.slice(220, 500);
    const excessTravel = (values: number[]) =>
      travel(values) - Math.abs(values.at(-1)! - values[0]);

    it('does not hunt: the set-point falls one way and stays at rest', () => {
      const { setpoint } = closedLoop(CLOUD, loop);
      expect(tail(setpoint)[0]).toBeGreaterThan(60);
      expect(excessTravel(tail(setpoint)) / tail(setpoint).length).toBeLessThan(0.1);
      expect(setpoint.slice(-100)).toEqual(steady(0, 100));
    });

    // Readings with a deviation of 0.5 kW move by 0.56 kW from one second to the next.
    const NOISE = { noiseKw: 0.5, travelKw: 0.56 };

    it('leaves the battery at rest under noisy readings', () => {
      const { setpoint } = closedLoop(steady(120, 900), { ...loop, ...NOISE });
      expect(setpoint.filter((kw) => kw !== 0).length).toBeLessThan(900 / 50);
    });

    it('passes on less than half of the noise under a window, and in a ramp', () => {
      const input = () => ({ windowSeconds: 30 });
      const { setpoint } = closedLoop(steady(120, 900), { ...loop, ...NOISE, input });
      expect(travel(setpoint) / 900).toBeLessThan(NOISE.travelKw / 2);
      const ramp = tail(closedLoop(CLOUD, { ...loop, ...NOISE }).setpoint);
      expect(excessTravel(ramp) / ramp.length).toBeLessThan(NOISE.travelKw / 2);
    });
  },
);

describe("the device's own limits", () => {
  const none = { chargeKw: null, dischargeKw: null, minSoc: null, maxSoc: null };

  it('are planned for: a reserve of its own does not cut a ramp short', () => {
    const input = () => ({ deviceLimits: { ...none, minSoc: 0.45 } });
    const { output, soc } = closedLoop([...steady(180, 5400), ...CLOUD], { input });
    expect(largestMove(output, 60)).toBeLessThanOrEqual(LIMIT_KW);
    expect(Math.min(...soc)).toBeGreaterThan(0.45);
  });

  it('move the plan: the output does not climb back after a dip that was beyond its power', () => {
    const input = () => ({ deviceLimits: { ...none, dischargeKw: 50 } });
    const sunKw = [
      ...steady(180, 120),
      ...edge(180, 40, 15),
      ...steady(40, 25),
      ...edge(40, 180, 30),
      ...steady(180, 600),
    ];
    const { output, setpoint } = closedLoop(sunKw, { input });
    expect(Math.max(...setpoint)).toBe(50);
    expect(Math.max(...output.slice(160, 215))).toBeLessThan(90 + LIMIT_KW + 5);
  });
});

it('runs the battery down at the limit while PV is unknown', () => {
  const { setpoint } = closedLoop(CLOUD, { input: (k) => (k >= 200 ? { pvKw: null } : {}) });
  expect(setpoint[199]).toBeGreaterThan(80);
  expect(largestMove(setpoint.slice(200), 1)).toBeLessThan(0.5);
  expect(setpoint.at(-1)).toBe(0);
});
