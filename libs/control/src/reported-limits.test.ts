import { describe, expect, it } from 'vitest';
import { type Limits, limitsOf, parseSite, placesOf } from '@sunkeel/contracts';
import { differingLimits, limitShortfalls } from './index.js';

const line = { id: 'line', kind: 'slope', upSeconds: 360, bandKw: 10 };
const cap = { id: 'cap', kind: 'export', limitKw: 30 };
const UPGRADE = expect.stringContaining('upgrade the gateway');

function limits(der: object = {}, feeder: object = {}): Limits {
  const zones = [
    { id: 'a', meter: 'a', der: { id: 'a', pvKw: 100, batteryKw: 80, batteryKwh: 20, ...der } },
  ];
  return limitsOf(placesOf(parseSite({ feeders: [{ id: 'f', zones, ...feeder }] })).get('a')!);
}
const ruled = { rules: [line, cap], curtailment: {}, response: { delaySeconds: 2 } };

/** What a gateway of version 0.2 echoes. */
function asOlder({
  rules: _a,
  rulesWithoutTarget: _b,
  curtailment: _c,
  response: _d,
  ...known
}: Limits) {
  return known;
}

it('compares limits by value, whatever the order of their keys', () => {
  const turned = {
    ...limits(ruled),
    rules: [{ bandKw: 10, upSeconds: 360, kind: 'slope', id: 'line' }, cap],
  };
  expect(differingLimits(limits(ruled), turned)).toEqual([]);
  expect(differingLimits(limits({ ...ruled, rules: [line] }), turned)).toEqual(['rules']);
  expect(differingLimits(limits({ ...ruled, response: { gain: 1 } }), turned)).toEqual([
    'response',
  ]);
});

describe('a gateway falls short', () => {
  it.each<[Partial<Limits>, string[]]>([
    [{}, []],
    [{ rules: [{ ...cap, id: 'own', limitKw: 5 }, cap, line], rampLimitPercentPerMinute: 1 }, []],
    [{ response: { lagSeconds: 3 }, curtailment: { delaySeconds: 9, lagSeconds: 1 } }, []],
    [{ rules: [line] }, ['it lacks the rule "cap"']],
    [{ rules: [line, { ...cap, limitKw: 40 }] }, ['in the rule "cap", limitKw is 40, not 30']],
    [
      { rules: [{ ...line, graceSeconds: 9 }, cap] },
      ['in the rule "line", graceSeconds is 9, not left out'],
    ],
    [{ curtailment: undefined }, ['it does not limit the PV']],
    [{ response: { delaySeconds: 1 } }, ['response.delaySeconds is 1, not 2']],
    [{ minSoc: 0.2 }, ['minSoc is 0.2, not 0.05']],
  ])('with %j by %j', (change, shortfalls) => {
    expect(limitShortfalls(limits(ruled), { ...limits(ruled), ...change })).toEqual(shortfalls);
  });

  it("of its part of a feeder's rule", () => {
    const centre = limits({}, { rules: [line] });
    expect(limitShortfalls(centre, centre)).toEqual([]);
    expect(limitShortfalls(centre, { ...centre, rulesWithoutTarget: [] })).toEqual([
      'it lacks the rule "line"',
    ]);
  });
});

describe.each([
  ['0.2', asOlder],
  ['0.1', () => undefined],
])('a gateway of version %s', (_, reportOf) => {
  const shortfalls = (centre: Limits) => limitShortfalls(centre, reportOf(centre));

  it('is to be upgraded for rules or curtailment', () => {
    expect(shortfalls(limits({ rules: [line] }))).toEqual(['it lacks the rule "line"', UPGRADE]);
    expect(shortfalls(limits({ curtailment: {} }))).toEqual(['it does not limit the PV', UPGRADE]);
  });

  it('lacks nothing on a site that its version could describe', () => {
    const der = { response: { delaySeconds: 2 }, ownRampLimitPercentPerMinute: 30 };
    expect(shortfalls(limits(der, { limitAt: 'feeder' }))).toEqual([]);
  });

  it('lacks nothing where it has nothing to keep a rule with', () => {
    expect(shortfalls(limits({ rules: [line], batteryKw: 0, batteryKwh: 0 }))).toEqual([]);
  });
});
