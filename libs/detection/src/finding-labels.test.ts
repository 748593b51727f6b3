import { expect, it } from 'vitest';
import { causeGiven, explanationOf } from './finding-labels.js';

const event = { zone: 'a', keyMs: 11_000, sizeKw: 40, cause: 'der' } as const;
const finding = { zone: 'a', class: 'customer', startMs: 10_000, endMs: 10_050, swingKw: 38 };

it('explains an event by a finding of its zone, time and size', () => {
  expect(explanationOf(event, [finding])).toBe(finding);
  for (const change of [{ zone: 'b' }, { startMs: 1000, endMs: 2000 }, { swingKw: 10 }]) {
    expect(explanationOf(event, [{ ...finding, ...change }])).toBeUndefined();
  }
  for (const change of [{ cause: 'alarm' }, { sizeKw: null }] as const) {
    expect(explanationOf({ ...event, ...change }, [finding])).toBeUndefined();
  }
});

it('calls it load or a fault, unless PV telemetry shows a cloud', () => {
  expect(causeGiven(event, finding, [])).toBe('load');
  expect(causeGiven(event, { ...finding, class: 'upstream' }, [150, 151])).toBe('fault');
  expect(causeGiven(event, finding, [150, 140, 120])).toBe('der');
});
