import { describe, expect, it } from 'vitest';
import { Random } from '@sunkeel/signal';
import type { ControlInput } from './index.js';
import {
  brokenCloud,
  clearSky,
  edge,
  kwh,
  largestMove,
  play,
  secondsOver,
  steady,
} from './testing/plant.js';

type Reading = 'pvKw' | 'batteryKw' | 'soc';
const READINGS: [Reading, number][] = [
  ['pvKw', 200],
  ['batteryKw', 200],
  ['soc', 1],
];
/** The battery carries about 110 kW at second 200. */
const CLOUD = [...steady(180, 120), ...edge(180, 40, 20), ...steady(40, 900)];
const CLEAR = clearSky(180, 20_000);

/** Holds these readings at their first value while `isHeld`. */
function holding(readings: Reading[], isHeld: (second: number) => boolean) {
  let held: Partial<ControlInput> = {};
  return (k: number, input: ControlInput) => {
    if (!isHeld(k)) held = Object.fromEntries(readings.map((name) => [name, input[name]]));
    return held;
  };
}

describe.each(READINGS)('one reading of %s', (name, scale) => {
  it.each([null, NaN, 0, scale, 65_535])(
    'that is %s moves nothing, in a ramp or under a clear sky',
    (value) => {
      for (const [sunKw, second] of [
        [CLOUD, 200],
        [CLEAR.slice(8000, 8400), 200],
        [CLEAR.slice(8000, 8400), 0],
      ] as const) {
        const honest = play(sunKw).output;
        const { output } = play(sunKw, { input: (k) => k === second && { [name]: value } });
        expect(Math.max(...output.map((kw, k) => Math.abs(kw - honest[k])))).toBeLessThan(1);
      }
    },
  );
});

it('readings that are often lost or wild cost a cloudy day little, and a clear one nothing', () => {
  const random = new Random(3);
  const input = () => {
    const [name, scale] = READINGS[Math.floor(3 * random.uniform())];
    const draw = random.uniform();
    return draw < 0.035 && { [name]: draw < 0.03 ? null : draw < 0.0325 ? 0 : scale };
  };
  const cloudy = brokenCloud(1, 10_000);
  expect(secondsOver(play(cloudy, { input }).output)).toBeLessThan(secondsOver(cloudy) / 100);
  expect(kwh(play(CLEAR, { input }).battery)).toBeLessThan(0.01);
});

it('believes a trip at its second reading, and the next trip at its first', () => {
  const running = (k: number) =>
    k % 1500 < 300 ? 1 : Math.min(Math.max((k % 1500) - 900, 0) / 300, 1);
  const { output } = play(CLEAR.slice(7000, 9000), { running });
  const dips = (from: number) => output.slice(from, from + 30).filter((kw) => kw < 100).length;
  expect([dips(300), dips(1800)]).toEqual([2, 1]);
});

it('two false zeros in a row do not make it trust the next', () => {
  const { battery } = play(CLEAR.slice(8000, 10_000), {
    input: (k) => [100, 101, 1500].includes(k) && { pvKw: 0 },
  });
  expect(kwh(battery.slice(1400))).toBeLessThan(0.01);
});

it.each(['pvKw', 'soc'] as const)(
  'ramps the battery out at the limit when %s stays unknown, and resumes',
  (name) => {
    const sunKw = [...CLOUD, ...edge(40, 120, 20), ...steady(120, 300)];
    const { output, orders } = play(sunKw, {
      input: (k) => k >= 200 && k < 900 && { [name]: null },
    });
    expect(orders[300].limitedBy).toBe(name === 'soc' ? 'unknown-soc' : 'unknown-pv');
    expect(orders[800].batteryKw).toBe(0);
    expect(largestMove(output.slice(240, 1000), 1)).toBeLessThan(0.5);
    expect(largestMove(output.slice(900), 60)).toBeLessThanOrEqual(20);
  },
);

describe('a frozen reading', () => {
  it.each([10, 300])('of PV makes no step when it moves again after %i s', (seconds) => {
    const sunKw = [...edge(190, 170, 100), ...edge(170, 20, 10), ...steady(20, 500)];
    const { battery, bad } = play(sunKw, {
      input: holding(['pvKw'], (k) => k > 104 && k <= 104 + seconds),
    });
    expect(largestMove(battery.slice(108), 1)).toBeLessThan(5);
    expect(bad.includes('pvKw frozen')).toBe(seconds > 30);
    expect(bad.at(-1)).toBe('');
  });

  it("of the battery's power is named, and the battery is taken to obey", () => {
    const { output, bad } = play(CLOUD, { input: holding(['batteryKw'], (k) => k > 100) });
    expect(bad[150]).toBe('batteryKw frozen');
    expect(secondsOver(output.slice(140))).toBe(0);
  });

  it('of the charge is named, and the battery ramps out', () => {
    const { output, bad, orders } = play(CLOUD, { input: holding(['soc'], (k) => k > 100) });
    expect(bad.at(-1)).toBe('soc frozen');
    expect(orders.at(-1)).toMatchObject({ batteryKw: 0, limitedBy: 'unknown-soc' });
    expect(largestMove(output.slice(200), 1)).toBeLessThan(3.5);
  });

  it('is not what a night, a clear noon or an inverter that clips looks like', () => {
    const clipped = [
      ...edge(60, 150, 20),
      ...steady(150, 3000),
      ...edge(150, 0, 600),
      ...steady(0, 3000),
    ];
    const input = (_: number, { pvKw }: ControlInput) => ({ pvKw: Math.min(pvKw!, 120) });
    expect(new Set([...play(clipped, { input }).bad, ...play(CLEAR).bad])).toEqual(new Set(['']));
  });
});

describe('readings that are refreshed slowly', () => {
  const cloudy = brokenCloud(1, 6000);
  const every = (seconds: number) =>
    holding(['pvKw', 'batteryKw', 'soc'], (k) => k % seconds !== 0);

  it.each([
    ['configured', { response: { refreshSeconds: 3 } }],
    ['noticed', {}],
  ])('every 3 s, as %s, still keep most seconds within the rule', (_, der) => {
    const { output, bad } = play(cloudy, { der, input: every(3) });
    expect(secondsOver(output)).toBeLessThan(secondsOver(cloudy) / 10);
    expect(bad).not.toContain('pvKw slow');
  });

  it('every 10 s make it back out and say so, until they are quick again', () => {
    const slow = every(10);
    const { battery, bad, orders } = play(cloudy, {
      input: (k, input) => k < 4000 && slow(k, input),
    });
    expect(bad[3999]).toBe('pvKw slow');
    expect(orders[3999].limitedBy).toBe('unknown-pv');
    expect(kwh(battery.slice(2000, 4000))).toBeLessThan(0.01);
    expect(bad.at(-1)).toBe('');
    expect(kwh(battery.slice(4000))).toBeGreaterThan(1);
  });
});
