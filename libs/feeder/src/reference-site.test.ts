import { expect, it } from 'vitest';
import { Battery, derOutputKw, pvPowerKw, REFERENCE_ZONES, ZoneLoad } from './index.js';

const { der, load } = REFERENCE_ZONES[0];
const mean = (values: number[]) => values.reduce((sum, value) => sum + value) / values.length;
const draw = (source: ZoneLoad, length: number) => Array.from({ length }, () => source.step());

it("the first zone's load has the mean and the range of the paper's Table I", () => {
  const source = new ZoneLoad(load, 1, 0);
  const intervals = Array.from({ length: 300 }, () => draw(source, 300).map(({ pKw }) => pKw));
  expect(Math.abs(mean(intervals.flat()) - 760)).toBeLessThan(3);
  const range = mean(intervals.map((kw) => Math.max(...kw) - Math.min(...kw)));
  expect(Math.abs(range - 20)).toBeLessThan(2);
});

it("the noise has the paper's covariance", () => {
  const noise = draw(
    new ZoneLoad({ meanKw: 0, meanKvar: 0, rangeKw: 0, rangeKvar: 0 }, 1, 0),
    100_000,
  );
  expect(mean(noise.map(({ pKw }) => pKw ** 2))).toBeCloseTo(0.1, 2);
  expect(mean(noise.map(({ qKvar }) => qKvar ** 2))).toBeCloseTo(0.1, 2);
  expect(mean(noise.map(({ pKw, qKvar }) => pKw * qKvar))).toBeCloseTo(0.02, 2);
});

it('a seed repeats, and zones and seeds differ', () => {
  const first = (seed: number, zone: number) => draw(new ZoneLoad(load, seed, zone), 3);
  expect(first(5, 1)).toEqual(first(5, 1));
  expect(first(5, 1)).not.toEqual(first(5, 2));
  expect(first(5, 1)).not.toEqual(first(6, 1));
});

it('PV follows irradiance up to its rating, and the inverter takes its share', () => {
  expect([-3, 500, 1300].map((watts) => pvPowerKw(der, watts))).toEqual([0, 100, 200]);
  expect(derOutputKw({ ...der, efficiency: 0.9 }, 80, 20)).toBe(90);
});

it('a battery gives no more than its power and its usable energy', () => {
  const battery = new Battery(der);
  const given = Array.from({ length: 600 }, () => battery.step(999));
  expect(given[0]).toBe(200);
  expect((mean(given) * 600) / 3600).toBeCloseTo(18, 9);
  expect(battery.soc).toBeCloseTo(0.05, 9);
  expect(battery.step(-999)).toBe(-200);
});
