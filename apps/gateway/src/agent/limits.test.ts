import { expect, it } from 'vitest';
import { type Limits, rulesIn } from '@sunkeel/contracts';
import { appliedLimits } from './limits.js';

const CENTRE: Limits = {
  policy: 'adaptive',
  pvKw: 200,
  batteryKw: 100,
  batteryKwh: 40,
  minSoc: 0.1,
  maxSoc: 0.9,
  efficiency: 1,
  rampLimitPercentPerMinute: 10,
  fallbackWindowSeconds: 120,
};
const CAP = { id: 'cap', kind: 'export', limitKw: 30 } as const;
const minute = (id: string, kw: number) => ({
  id,
  kind: 'change',
  spanSeconds: 60,
  upKw: kw,
  downKw: kw,
});

it("echoes the centre's limits where the gateway has nothing to add", () => {
  for (const centre of [
    CENTRE,
    { ...CENTRE, limitAt: 'feeder' as const },
    { ...CENTRE, rules: [CAP] },
  ]) {
    expect(appliedLimits(centre, { limits: {} })).toStrictEqual(centre);
    expect(appliedLimits(centre, { limits: centre })).toStrictEqual(centre);
  }
});

it('takes the stricter of each limit', () => {
  const strict = { batteryKw: 50, minSoc: 0.2, maxSoc: 0.8, rampLimitPercentPerMinute: 5 };
  const loose = { batteryKw: 150, minSoc: 0, maxSoc: 1, rampLimitPercentPerMinute: 20 };

  expect(appliedLimits(CENTRE, { limits: strict })).toEqual({ ...CENTRE, ...strict });
  expect(appliedLimits(CENTRE, { limits: loose })).toEqual(CENTRE);
});

it("keeps the own file's rules, in kW and under their own ids, beside the centre's limit", () => {
  const rules = [{ id: 'cap', kind: 'export', limitPercent: 10 } as const];
  expect(appliedLimits(CENTRE, { limits: {}, der: { rules } }).rules).toEqual([
    minute('ramp-limit', 20),
    { ...CAP, id: 'gateway.cap', limitKw: 20 },
  ]);
});

it("keeps the own file's rules and limit per minute under a target too", () => {
  const own = { limits: { rampLimitPercentPerMinute: 15 }, der: { rules: [CAP] } };
  expect(rulesIn(appliedLimits({ ...CENTRE, limitAt: 'feeder' }, own))).toEqual({
    always: [minute('gateway.ramp-limit', 30), { ...CAP, id: 'gateway.cap' }],
    withoutTarget: [minute('ramp-limit', 20)],
  });
});

it('leaves a rule with an unknown kind or key out of its report', () => {
  const rules = [CAP, { id: 'hertz', kind: 'droop' }, { ...CAP, id: 'noon', hours: [11, 13] }];
  const centre = { ...CENTRE, limitAt: 'feeder' as const, rules, rulesWithoutTarget: rules };

  expect(appliedLimits(centre, { limits: {} })).toEqual({
    ...centre,
    rules: [CAP],
    rulesWithoutTarget: [CAP],
  });
});

it("takes each key of the response from the own file, then the centre, then the site file's copy", () => {
  const centre = { ...CENTRE, response: { delaySeconds: 2, lagSeconds: 2 } };
  const limits = { response: { delaySeconds: 3, lagSeconds: 3, gain: 0.9 } };
  const der = { response: { delaySeconds: 1 } };

  expect(appliedLimits(centre, { limits: {} }).response).toEqual(centre.response);
  expect(appliedLimits(centre, { limits, der }).response).toEqual({
    delaySeconds: 1,
    lagSeconds: 2,
    gain: 0.9,
  });
});

it("takes the curtailment from the own file before the centre's", () => {
  const [curtailment, own] = [2, 5].map((delaySeconds) => ({ delaySeconds, lagSeconds: 1 }));
  const centre = { ...CENTRE, curtailment };

  expect(appliedLimits(centre, { limits: {} }).curtailment).toEqual(curtailment);
  expect(appliedLimits(centre, { limits: {}, der: { curtailment: own } }).curtailment).toEqual(own);
});
