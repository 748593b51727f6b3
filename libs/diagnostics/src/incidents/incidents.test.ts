import { describe, expect, it } from 'vitest';
import type { DisturbanceInput, TwinScenarioInput } from '@sunkeel/feeder';
import { placesOf, suitable } from './places.js';
import { CASE_STUDIES, curveFrom, misclassified } from './testing/case-studies.js';
import { played, signalsOf, toldOf } from './testing/twin.js';

const rate = (der: string, atSeconds: number, ratePercent = 80) =>
  ({ kind: 'battery-rate', atSeconds, batteries: [der], ratePercent }) as const;

describe.each(['voltages', 'phasors'] as const)('from %s', (measured) => {
  const told = (disturbances: DisturbanceInput[], more: Partial<TwinScenarioInput> = {}) =>
    toldOf(signalsOf(played({ seconds: 300, disturbances, ...more }), measured));

  it.each([
    [1, 150],
    [2, 174.75],
    [3, 60],
  ])('places a change of battery %i at %f s, once and within 50 s', (n, at) => {
    const findings = told([rate(`der${n}`, at)]);

    expect(findings).toMatchObject([{ kind: 'incident', place: `pmu${n}`, startSeconds: at }]);
    expect(findings[0].atSeconds - at).toBeLessThanOrEqual(50);
  });

  it('finds both changes of the Volt/VAR study', () => {
    const { scenario } = CASE_STUDIES['Volt/VAR curve'];
    const findings = told(scenario.disturbances, { ...scenario, seconds: 500 });

    expect(findings.map(({ startSeconds }) => Math.round(startSeconds))).toEqual([200, 400]);
  });

  it('finds nothing in clouds, steps upstream, a sag, a brief load or a dropout', () => {
    const disturbances: DisturbanceInput[] = [
      { kind: 'voltage-step', atSeconds: 150, percent: -2 },
      { kind: 'sag', atSeconds: 260, seconds: 1, percent: 30 },
      { kind: 'load', atSeconds: 400, seconds: 8, bus: 'b2', kw: 150 },
      { kind: 'dropout', atSeconds: 500, seconds: 40, pmu: 'pmu1' },
    ];
    expect(told(disturbances, { seconds: 900, sky: 'clouds' })).toEqual([]);
  });

  it('goes on with the other PMUs while one is silent', () => {
    const silent = { kind: 'dropout', atSeconds: 100, pmu: 'pmu1' } as const;
    expect(told([silent, rate('der2', 200)])).toMatchObject([{ place: 'pmu2' }]);
  });
});

it('does not blame Volt/VAR control for answering a step upstream', () => {
  const disturbances: DisturbanceInput[] = [
    { kind: 'volt-var', atSeconds: 0, curve: curveFrom(1.03) },
    { kind: 'voltage-step', atSeconds: 150, percent: -1.5 },
  ];
  expect(toldOf(signalsOf(played({ seconds: 300, disturbances }), 'phasors'))).toEqual([]);
});

it('gives the size of the change, at a PMU rate and from one PMU alone', () => {
  const scenario = { seconds: 200, framesPerSecond: 30, disturbances: [rate('der2', 120, -50)] };
  const findings = toldOf(signalsOf(played(scenario, undefined, ['pmu2']), 'phasors'));

  expect(findings).toMatchObject([{ channels: [{ kw: expect.closeTo(100, -0.8) }] }]);
});

it('leaves a lasting step that does not change the pattern', () => {
  const signals = signalsOf(
    played({ seconds: 200, disturbances: [rate('der3', 120, 8)] }),
    'phasors',
  );

  expect(toldOf(signals)).toEqual([]);
  expect(toldOf(signals, { threshold: 0 })).toHaveLength(1);
});

it(
  'misclassifies no more matrices than the paper on one seed of each study',
  { tags: 'slow' },
  () => {
    expect(misclassified('discharge rate', 1)).toBeLessThanOrEqual(3);
    expect(misclassified('Volt/VAR curve', 1)).toBeLessThanOrEqual(3);
  },
);

it('sorts a recording into regimes when asked', () => {
  const recording = played({ ...CASE_STUDIES['discharge rate'].scenario, seconds: 510 });
  const findings = toldOf(signalsOf(recording, 'voltages'), { regimes: 2, functions: 100 });
  const [idle, working, ...more] = findings.filter(({ kind }) => kind === 'regime');

  expect([idle.startSeconds, working.endSeconds, more]).toEqual([0, 500, []]);
  expect(working.startSeconds).toBeGreaterThanOrEqual(300);
  expect(working.startSeconds).toBeLessThan(400);
});

describe('channels', () => {
  const signal = (name: string, quantity: string, rateHz = 4) => ({
    name,
    quantity,
    unit: null,
    rateHz,
    startSeconds: 0,
    values: new Float64Array(200 * rateHz).fill(1),
  });

  it.each([
    [
      ['Bay A VA magnitude', 'Bay A VB magnitude', 'Bay B VA magnitude'],
      ['Bay A', 'Bay B'],
    ],
    [
      ['v_bus1', 'v_bus2'],
      ['bus1', 'bus2'],
    ],
    [['north voltage a', 'north voltage b'], ['north']],
    [['L1MAG', 'L2MAG'], ['L1MAG']],
  ])('groups %j by place', (names, places) => {
    const signals = names.map((name) => signal(name, 'voltage'));
    expect(placesOf(signals, 0, 4).map(({ name }) => name)).toEqual(places);
  });

  it('chooses nothing where there is no voltage, and says what it needs', () => {
    const power = signal('p', 'activePower');

    expect(suitable([power])).toEqual([]);
    expect(() => toldOf([power])).toThrow('needs a voltage magnitude');
    expect(() => toldOf([signal('v', 'voltage', 0.1)])).toThrow('one row a second');
  });

  it('finds nothing in a constant', () => {
    expect(toldOf([signal('v', 'voltage')])).toEqual([]);
  });
});
