import { describe, expect, it } from 'vitest';
import {
  ConfigError,
  keptRulesOf,
  limitsOf,
  parseSite,
  placesOf,
  rulesOf,
  ruleWarnings,
} from '../index.js';
import { describeProblem } from './problems.js';

const RATINGS = { id: 'd', pvKw: 200, batteryKw: 100, batteryKwh: 40 };
const PV_ALONE = { batteryKw: 0, batteryKwh: 0 };
const SPAN = { id: 'a', kind: 'change', spanSeconds: 60 };
const MINUTE = { ...SPAN, upKw: 20, downKw: 20 };
const CAP = { id: 'cap', kind: 'export', limitKw: 30 };

function siteWith(der: object, feeder: object = {}) {
  const lines = [{ pmu: 'p', voltage: ['V1'], current: ['I1'] }];
  return parseSite({
    pmus: [{ id: 'p', host: '127.0.0.1', port: 1, idcode: 1 }],
    feeders: [{ id: 'f', zones: [{ id: 'z', lines, der: { ...RATINGS, ...der } }], ...feeder }],
  });
}
const placeWith = (der: object, feeder?: object) =>
  placesOf(siteWith(der, feeder)).get(RATINGS.id)!;
const rulesWith = (der: object) => rulesOf(placeWith(der).zone.der);

function problemsWith(der: object, feeder?: object) {
  try {
    siteWith(der, feeder);
    return [];
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    return error.problems.map((each) =>
      describeProblem(each).replace(/^feeders\[0]\.(zones\[0]\.der\.)?/, ''),
    );
  }
}

describe("a DER's rules", () => {
  it('take each power in percent of the PV rating', () => {
    const rules = [
      { ...SPAN, upPercent: 10, downKw: 7 },
      { id: 'b', kind: 'slope', upSeconds: 360, bandPercent: 5 },
      { id: 'c', kind: 'export', limitPercent: 0, tolerancePercent: 1 },
    ];
    expect(rulesWith({ rules })).toEqual([
      { ...SPAN, upKw: 20, downKw: 7 },
      { id: 'b', kind: 'slope', upSeconds: 360, bandKw: 10 },
      { id: 'c', kind: 'export', limitKw: 0, toleranceKw: 2 },
    ]);
  });

  it.each([
    ['both of a pair', [{ ...MINUTE, upPercent: 10 }], /^rules\[0].upPercent: .*upKw: give one/],
    [
      'neither of a pair',
      [{ id: 'a', kind: 'export' }],
      /^rules\[0].limitKw: is missing.*limitPercent/,
    ],
    ['no direction', [SPAN], /^rules\[0]: the rule "a" limits nothing.*upKw or downKw/],
    [
      'a slope with no direction',
      [{ id: 'a', kind: 'slope', bandKw: 5 }],
      /upSeconds or downSeconds/,
    ],
    ['a repeated id', [MINUTE, { ...CAP, id: 'a' }], /^rules\[1].id: another rule has the id "a"/],
    ['the id ramp-limit', [{ ...MINUTE, id: 'ramp-limit' }], /^rules\[0].id: .*limit per minute/],
    [
      'the id own-ramp-limit',
      [{ ...MINUTE, id: 'own-ramp-limit' }],
      /^rules\[0].id: .*limit per minute/,
    ],
    [
      'an unknown kind',
      [{ ...MINUTE, kind: 'ramp' }],
      /^rules\[0].kind: .*change.*range.*slope.*export/,
    ],
    ['a percent sign', [{ ...SPAN, upKw: '10%' }], /^rules\[0].upKw: .*(upPercent|number)/],
    ['a key of another kind', [{ ...MINUTE, bandKw: 5 }], /^rules\[0].bandKw: is not a known key/],
    ['an empty list', [], /^rules: /],
  ])('are refused for %s', (_, rules, message) => {
    expect(problemsWith({ rules })).toEqual([expect.stringMatching(message)]);
  });

  it('need spans that the samples can judge, on a feeder too', () => {
    const detection = { reportingSeconds: 2, intervalSeconds: 60 };
    const rules = [{ ...MINUTE, spanSeconds: 3 }];
    const refusal = [
      expect.stringMatching(/^rules\[0].spanSeconds: .*reportingSeconds \(2\).*"a"/),
    ];

    expect(problemsWith({ rules }, { detection })).toEqual(refusal);
    expect(problemsWith({}, { detection, rules })).toEqual(refusal);
    expect(problemsWith({ rules: [MINUTE] }, { detection })).toEqual([]);
  });

  it('may not cap export under paper', () => {
    expect(problemsWith({ rules: [MINUTE, CAP] }, { policy: 'paper' })).toEqual([
      expect.stringMatching(/^rules\[1]: the rule "cap" needs the policy adaptive/),
    ]);
  });

  it('have the limit per minute beside them only where it is given', () => {
    const limit = (kw: number) => ({ ...SPAN, id: 'ramp-limit', upKw: kw, downKw: kw });

    expect(rulesWith({})).toEqual([limit(20)]);
    expect(rulesWith({ rampLimitPercentPerMinute: 5 })).toEqual([limit(10)]);
    expect(rulesWith({ rules: [CAP] })).toEqual([CAP]);
    expect(rulesWith({ rules: [CAP], rampLimitPercentPerMinute: 5 })).toEqual([limit(10), CAP]);
  });
});

describe("a feeder's rules", () => {
  it("put the limit on the feeder's sum, and stand in for a DER's while it has no target", () => {
    const { feeder, zone } = placeWith({}, { rules: [{ ...SPAN, upPercent: 5 }] });

    expect(feeder.limitAt).toBe('feeder');
    expect(keptRulesOf(feeder, zone.der)).toEqual({
      always: [],
      withoutTarget: [{ ...SPAN, upKw: 10 }],
    });
  });

  it("are refused beside limitAt: der, and with the id of a DER's rule", () => {
    const rules = [MINUTE];
    expect(problemsWith({}, { rules, limitAt: 'der' })).toEqual([
      expect.stringMatching(/^rules: .*limitAt: feeder/),
    ]);
    expect(problemsWith({ rules }, { rules })).toEqual([
      'rules[0].id: a rule of the feeder has the id "a"',
    ]);
  });
});

describe('ruleWarnings', () => {
  const warningsWith = (der: object, feeder?: object) =>
    ruleWarnings(placeWith(der, feeder).feeder);

  it.each([
    ['a limit out of reach', { rules: [{ ...SPAN, upKw: 20_000 }] }, /"a" allows .*Check its unit/],
    [
      'falls with no battery',
      { ...PV_ALONE, curtailment: {}, rules: [MINUTE] },
      /"a" limits falls/,
    ],
    ['rises with no means', { ...PV_ALONE, rules: [{ ...SPAN, upKw: 20 }] }, /"a" limits rises/],
    ['a cap with a battery alone', { rules: [CAP] }, /"cap" .*once the battery is full/],
    ['a cap with no means', { ...PV_ALONE, rules: [CAP] }, /"cap" .*in full sun/],
    [
      'a cap beside a limit on falls',
      { curtailment: {}, rules: [MINUTE, CAP] },
      /"a" and "cap" conflict.*"cap" then wins/,
    ],
    [
      'two limits on one thing',
      { rules: [MINUTE, { ...MINUTE, id: 'b', upKw: 5 }] },
      /"a" and "b" .*20 kW and 5 kW/,
    ],
  ])('names the DER and the rules for %s', (_, der, text) => {
    expect(warningsWith(der)).toEqual([expect.stringMatching(`^DER d: .*${text.source}`)]);
  });

  it('names the feeder for a rule on its sum', () => {
    expect(warningsWith({}, { rules: [CAP] })).toEqual([
      expect.stringMatching(/^Feeder f: .*"cap"/),
    ]);
  });

  it('is silent where the rules can be kept', () => {
    expect(warningsWith({})).toEqual([]);
    expect(
      warningsWith({ rules: [MINUTE, { ...MINUTE, id: 'b', spanSeconds: 2, upKw: 5 }] }),
    ).toEqual([]);
    expect(
      warningsWith({ ...PV_ALONE, curtailment: {}, rules: [{ ...SPAN, upKw: 20 }, CAP] }),
    ).toEqual([]);
  });
});

describe('limitsOf', () => {
  const OF_0_2 = {
    policy: 'adaptive',
    pvKw: 200,
    batteryKw: 100,
    batteryKwh: 40,
    minSoc: 0.05,
    maxSoc: 0.95,
    efficiency: 1,
    rampLimitPercentPerMinute: 10,
    fallbackWindowSeconds: 120,
  };

  it('gives a site without rules the limits that version 0.2 sent', () => {
    const percent = { rampLimitPercentPerMinute: 3.3 };
    expect(limitsOf(placeWith({}))).toStrictEqual(OF_0_2);
    expect(limitsOf(placeWith(percent, { limitAt: 'feeder' }))).toStrictEqual({
      ...OF_0_2,
      ...percent,
      limitAt: 'feeder',
    });
  });

  it('sends rules in kW, and their slowest pace for a gateway that knows no rules', () => {
    const rule = { id: 'a', kind: 'range', spanSeconds: 600 };
    expect(limitsOf(placeWith({ rules: [{ ...rule, upPercent: 20, downPercent: 50 }] }))).toEqual({
      ...OF_0_2,
      rampLimitPercentPerMinute: 2,
      rules: [{ ...rule, upKw: 40, downKw: 100 }],
    });
  });
});
