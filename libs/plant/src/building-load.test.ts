import { expect, it } from 'vitest';
import { BuildingLoad } from './building-load.js';

const NOON = Date.parse('2024-06-01T12:00:00Z') / 1000;
const dayOf = (load: BuildingLoad) => Array.from({ length: 86_400 }, (_, k) => load.kwAt(NOON + k));

it('stays between a fifth of its peak and the peak, and steps every few minutes', () => {
  const day = dayOf(new BuildingLoad(40, 1, 0));
  const steps = day.filter((kw, k) => Math.abs(kw - day[k - 1]) > 1).length;

  expect(Math.min(...day)).toBeGreaterThanOrEqual(8);
  expect(Math.max(...day)).toBeLessThanOrEqual(40);
  expect(Math.max(...day)).toBeGreaterThan(36);
  expect(86_400 / steps).toBeGreaterThan(60);
  expect(86_400 / steps).toBeLessThan(240);
});

it('is the same wherever a run starts, and differs by seed and by zone', () => {
  const day = dayOf(new BuildingLoad(40, 1, 0));

  expect(new BuildingLoad(40, 1, 0).kwAt(NOON + 5000)).toBe(day[5000]);
  expect(new BuildingLoad(40, 2, 0).kwAt(NOON)).not.toBe(day[0]);
  expect(new BuildingLoad(40, 1, 1).kwAt(NOON)).not.toBe(day[0]);
});
