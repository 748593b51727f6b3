import { describe, expect, it } from 'vitest';
import { analyticsSchema, type WatchConfig } from '@sunkeel/contracts';
import {
  BUILT_IN_PLACEMENT,
  builtInFeeder,
  type DisturbanceInput,
  placeSite,
} from '@sunkeel/feeder';
import { Random } from '@sunkeel/signal';
import { advanceWatch } from '../framework/live.js';
import type { Signal } from '../framework/method.js';
import { deviationScore } from './deviation.js';
import { featuresOf } from './features.js';
import { parseEventModel, prepareEvents } from './model.js';
import { pmusOf } from './pmus.js';
import { eventsIn, findingOf, PmuPair } from './simulation.js';
import { residualScore } from './residual.js';
import { fitSvm } from './svm.js';
import { asLive, settingsOf, trainOn } from './testing/scoring.js';
import { labelledSplit } from './training.js';

const pair = new PmuPair(placeSite(builtInFeeder(), BUILT_IN_PLACEMENT), 'substation', 'pmu1');

function play(seconds: number, disturbances: DisturbanceInput[], more: object = {}) {
  const scenario = { seconds, disturbances, seed: 77, framesPerSecond: 60, ...more };
  return pair.play({ regulators: 'locked', ...scenario }).signals;
}

function volts(seconds: number, at: (time: number) => number, rateHz = 120): Signal[] {
  const values = Float64Array.from({ length: seconds * rateHz }, (_, n) => at(n / rateHz));
  return [{ name: 'V', unit: 'V', quantity: 'voltage', rateHz, startSeconds: 0, values }];
}

const outline = (signals: Signal[]) =>
  eventsIn(signals, settingsOf()).map(
    ({ kind, startSeconds }) => `${kind} ${startSeconds.toFixed(2)}`,
  );

describe('the parts', () => {
  it('measures a deviation in MADs, which have a floor', () => {
    const values = Float64Array.from({ length: 12 }, (_, n) => (n === 11 ? 20 : 9 + (n % 3)));
    const testSpan = { values, rateHz: 12, from: 11, to: 12, floor: 0 };
    expect(deviationScore(testSpan)).toBeCloseTo(10 / 1.4826);
    expect(deviationScore({ ...testSpan, values: values.fill(10, 0, 11), floor: 2 })).toBe(5);
  });

  it('leaves no residual where a constant power follows the voltage', () => {
    const random = new Random(1);
    const v = Float64Array.from(
      { length: 130 },
      (_, n) => (n < 120 ? 7200 : 7000) + random.normal(),
    );
    const testSpan = {
      values: v.map((each) => 72e4 / each),
      rateHz: 120,
      from: 120,
      to: 130,
      floor: 0.1,
    };
    expect(residualScore(testSpan, v)).toBeLessThan(1e-6);
    testSpan.values[125] += 3;
    expect(residualScore(testSpan, v)).toBeCloseTo(30);
  });

  it('gives 16 sizes and 28 correlations', () => {
    const frames = (kw: number) =>
      Array.from({ length: 30 }, (_, n) => ({
        v: [[n < 15 ? 1000 : 990, 0] as const],
        i: [[10, 0] as const],
        power: [n < 15 ? 0 : kw, 0] as const,
      }));
    const features = featuresOf(frames(8), frames(-2), 30).map((each) => Number(each.toFixed(9)));
    expect(features).toHaveLength(44);
    expect(features.slice(0, 16)).toEqual([0.5, 1, 0, 0, 4, 8, 0, 0, 0.5, 1, 0, 0, 1, 2, 0, 0]);
    expect(features.slice(16, 23)).toEqual([0, -1, 0, 1, 0, 1, 0]);
  });

  it('finds the widest margin', () => {
    const points = [
      [2, 2],
      [3, 5],
      [0, 0],
      [-2, -1],
    ];
    const { weights, bias } = fitSvm(points, [1, 1, -1, -1], 100);
    expect([...weights, bias]).toEqual([0.5, 0.5, -1].map((each) => expect.closeTo(each, 2)));
  });

  it("sorts a recording's channels into PMUs", () => {
    const channel = (name: string, quantity: string) => ({ name, quantity, unit: null });
    const pmus = pmusOf([
      ...['V1', 'VA', 'VB', 'VC'].map((name) => channel(`Bay 2 ${name} magnitude`, 'voltage')),
      channel('Sub:1 VM', 'voltage'),
      channel('Sub:1 VA', 'angle'),
    ]);
    expect(pmus).toMatchObject([
      { name: 'Bay 2', voltages: { length: 3 }, others: [{ name: 'Bay 2 V1 magnitude' }] },
      { name: 'Sub:1', voltages: [{ angle: { name: 'Sub:1 VA' } }] },
    ]);
  });

  it('holds out the newest quarter of each class', () => {
    const examples = [1, 2, 3, 4, 5].map(
      (n) => ({ features: [n], label: n < 5 ? 'between' : 'upstream' }) as const,
    );
    expect(labelledSplit(examples as never).heldOut.map(({ features }) => features[0])).toEqual([
      5, 4,
    ]);
  });
});

describe('on one voltage', () => {
  it('tells each event once, wherever the steps fall', () => {
    for (let start = 3; start < 5; start += 0.125) {
      const signal = volts(30, (t) =>
        t >= start && t < start + 4 ? 200 : t >= start + 9 ? 220 : 230,
      );
      expect(outline(signal)).toEqual([
        `sag ${start.toFixed(2)}`,
        `event ${(start + 9).toFixed(2)}`,
      ]);
    }
  });

  it('makes no event of a quantum, a gap or a dead channel', () => {
    expect(outline(volts(20, (t) => (Math.floor(t) % 7 === 3 ? 230.1 : 230)))).toEqual([]);
    expect(
      outline(volts(60, (t) => (t < 8 ? 230 : t < 9 ? NaN : t < 15 ? 220 : t < 50 ? NaN : 230))),
    ).toEqual([]);
    expect(outline(volts(20, () => 0))).toEqual([]);
  });

  it('tells every sag of a train, however alike they are', () => {
    expect(outline(volts(24, (t) => (t >= 4 && t < 21 && t % 2 < 0.2 ? 210 : 230)))).toEqual(
      [4, 6, 8, 10, 12, 14, 16, 18, 20].map((start) => `sag ${start}.00`),
    );
  });

  it('finds a step across a lost frame, and at 10 frames/s', () => {
    expect(outline(volts(20, (t) => (t === 8 ? NaN : t < 8 ? 230 : 228)))).toEqual(['event 8.00']);
    expect(outline(volts(20, (t) => (t < 8 ? 230 : 228), 10))).toEqual(['event 8.00']);
  });
});

describe('on the twin', () => {
  const model = trainOn(pair, 240, 30);

  it.for(['deviation', 'residual'])('finds unseen events by the %s', (detector) => {
    const { signals, truthEvents } = pair.play(
      pair.scenario({ seed: 50, count: 30, half: 1, framesPerSecond: 60 }),
    );
    const findings = eventsIn(signals, settingsOf({ detector }));
    const found = truthEvents.filter((each) => findingOf(each, findings));
    expect(findings).toHaveLength(found.length);
    expect(found.length / truthEvents.length).toBeGreaterThan(0.9);
  });

  it('makes no event of clouds', () => {
    expect(outline(play(600, [], { sky: 'clouds', framesPerSecond: 30 }))).toEqual([]);
  });

  it.for([30, 60])(
    'tells of a forced oscillation only its start, and finds a load within it, at %d frames/s',
    (framesPerSecond) => {
      const harmonics = [
        { order: 3, share: 0.33 },
        { order: 5, share: 0.2 },
      ];
      const forced = { atSeconds: 10, seconds: 80, bus: 'a2', kw: 4, frequencyHz: 1.3, harmonics };
      const signals = play(
        100,
        [
          { kind: 'oscillation', ...forced },
          { kind: 'load', atSeconds: 60, bus: 'a2', kw: 20 },
        ],
        { framesPerSecond },
      );
      expect(eventsIn(asLive(signals), settingsOf()).map((each) => each.startSeconds)).toEqual([
        expect.closeTo(10, 0.5),
        expect.closeTo(60, 1),
      ]);
    },
  );

  it.for(['phases', 'positive sequence'])('classes and places events from the %s', (form) => {
    const signals = play(50, [
      { kind: 'load', atSeconds: 6, bus: 'a2', kw: 40, kvar: 10 },
      { kind: 'sag', atSeconds: 13, seconds: 0.2, percent: 12 },
      { kind: 'motor', atSeconds: 21, bus: 'c2', kw: 25 },
      { kind: 'capacitor', atSeconds: 30, bus: 't3', kvar: 80 },
      { kind: 'ringdown', atSeconds: 30, bus: 't3', kw: 40, frequencyHz: 5.2, dampingRatio: 0.03 },
    ]);
    const findings = eventsIn(
      form === 'phases' ? signals : asLive(signals, { withPhases: false }),
      settingsOf({}, model),
    );
    expect(findings.map(({ details }) => details)).toMatchObject([
      { class: 'customer', power: [{ pmu: 'substation' }, { kw: expect.closeTo(40, -1) }] },
      { class: 'upstream', depthPercent: expect.closeTo(12, -0.6) },
      { class: 'between', section: 't2' },
      {
        class: 'between',
        section: 't3',
        frequencyHz: expect.closeTo(5.2, 1),
        dampingRatio: expect.closeTo(0.03, 2),
      },
    ]);
    for (const { summary } of findings) expect(summary).toContain('trained on simulation');
  });

  it('locates live from the stored phases, and from the positive sequence in older blocks', () => {
    const signals = play(16, [{ kind: 'load', atSeconds: 8, bus: 't3', kw: 60 }]);
    const { terminals, watches } = analyticsSchema.parse({
      terminals: ['substation', 'pmu1'].map((id) => ({
        id,
        pmu: id,
        voltage: ['VA', 'VB', 'VC'],
        current: ['IA', 'IB', 'IC'],
      })),
      watches: [{ id: 'watch', method: 'events', channels: ['substation', 'pmu1'] }],
    });
    const watch = { ...watches[0], settings: settingsOf({}, model) } as WatchConfig;
    const discrepancies = (withPhases: boolean) => {
      const blocks = terminals.flatMap(({ id }) => {
        const rows = asLive(signals, { withPhases }).filter(({ terminal }) => terminal === id);
        return Array.from({ length: 16 }, (_, second) => {
          const stored = rows.flatMap(({ values }) => [
            ...values.subarray(60 * second, 60 * second + 60),
          ]);
          return {
            terminal: id,
            second,
            frames: 60,
            values: Float32Array.from([...Array(60).fill(60), ...stored]),
          };
        });
      });
      const cursor = { throughSeconds: 0, idle: true, state: null };
      const [{ finding }] = advanceWatch({
        watch,
        terminals,
        blocks,
        cursor,
        untilSeconds: 16,
      }).told;
      expect(finding.details.section).toBe('t3');
      return finding.evidence!.plots.at(-1)!.series[0].y;
    };
    const [recorded] = eventsIn(signals, settingsOf({}, model));
    const fromPhases = recorded
      .evidence!.plots.at(-1)!
      .series[0].y.map((y) => expect.closeTo(y!, 4));

    expect(discrepancies(true)).toEqual(fromPhases);
    expect(discrepancies(false)).not.toEqual(fromPhases);
  });

  it('gives no class while one PMU is silent', () => {
    const signals = play(20, [
      { kind: 'dropout', atSeconds: 5, seconds: 10, pmu: 'pmu1' },
      { kind: 'load', atSeconds: 9, bus: 'a2', kw: 40 },
    ]);
    expect(eventsIn(signals, settingsOf({}, model))).toMatchObject([
      { startSeconds: 9, details: { class: null, features: null, model: null } },
    ]);
  });

  it('refuses a damaged model, and one for other PMUs', () => {
    const text = JSON.stringify(model);
    expect(parseEventModel(text, 'm.json')).toEqual(JSON.parse(text));
    expect(() => parseEventModel(text.slice(0, 99), 'm.json')).toThrow('m.json is not a model');
    expect(() => parseEventModel('{}', 'm.json')).toThrow('format');
    expect(() =>
      prepareEvents(
        settingsOf({ model: 'm' }),
        volts(1, () => 1),
        () => text,
      ),
    ).toThrow('upper (substation) and lower (pmu1) must name two PMUs');
  });
});
