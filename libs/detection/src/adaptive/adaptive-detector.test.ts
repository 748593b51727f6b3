import { describe, expect, it } from 'vitest';
import { REFERENCE_ZONES, ZoneLoad } from '@sunkeel/feeder';
import { feederOf, NO_TELEMETRY, ramp, type Script, sunny, watch } from '../testing/feeder.js';

const run = (script: Script, seconds = 900) => watch(feederOf('adaptive'), seconds, script);
const edge = (t: number) => ramp(t, 100, 10, 180, 80);

describe('weather', () => {
  it('one cloud edge is one event, known as soon as it passes the limit', () => {
    const { events, decisions } = run((t) => sunny(edge(t)));
    // 10 kW a second: the sample of second 103 is the first more than 20 kW down.
    expect(events).toMatchObject([
      { start: 101, detected: 104, end: 111, sizeKw: 100, direction: 'down', cause: 'der' },
    ]);
    expect(decisions[0].timeMs).toBe(events[0].detectedAtMs);
  });

  it('a dip of any length is a fall and a rise', () => {
    for (const seconds of [3, 20, 30, 200]) {
      const { events } = run((t) => sunny(t >= 100 && t < 100 + seconds ? 80 : 180));
      expect(events).toMatchObject([
        { peak: 100, direction: 'down', sizeKw: 100 },
        { peak: 100 + seconds, direction: 'up', sizeKw: 100 },
      ]);
    }
  });

  it('a long ramp across intervals is one event, with a signature in each', () => {
    const { events, intervals } = run((t) => sunny(ramp(t, 150, 300, 20, 170)));
    expect(events).toHaveLength(1);
    expect(events[0].sizeKw).toBeCloseTo(150, 6);
    expect(intervals.map(({ zones }) => zones[0].eventCount)).toEqual([1, 1, 0]);
  });

  it('a ramp within the limit is no event', () => {
    expect(run((t) => sunny(ramp(t, 100, 600, 0, 190))).events).toEqual([]);
  });

  it('ST-LOP adds a brief dip under the limit only when it passes the size gate', () => {
    const dip = (kw: number) => run((t) => sunny(t === 100 ? 150 - kw : 150)).events;
    expect(dip(17)).toMatchObject([{ peak: 100, detected: 300, sizeKw: 17, direction: 'down' }]);
    expect(dip(12)).toEqual([]);
  });

  it('the same edge in two zones is fully similar', () => {
    const { intervals } = watch(feederOf('adaptive', ['a', 'b', 'c']), 300, (t, zone) =>
      sunny(zone < 2 ? edge(t) : 180),
    );
    expect(intervals[0].similarity.map(({ degree }) => degree)).toEqual([1, 0, 0]);
  });

  it.each([0.2, 5])('an edge is found with a sample period of %s s', (reportingSeconds) => {
    const feeder = feederOf('adaptive', ['a'], { reportingSeconds });
    expect(watch(feeder, 300, (t) => sunny(edge(t))).events).toMatchObject([{ sizeKw: 100 }]);
  });
});

describe('telemetry', () => {
  it("the battery's power, added back, shows a cloud that it hides from the PMUs", () => {
    const hidden = (t: number) => sunny(180, { pvKw: null, batteryKw: 180 - edge(t) });
    expect(run(hidden).events).toMatchObject([{ sizeKw: 100, direction: 'down', cause: 'der' }]);
  });

  it('the PMUs alone find a cloud', () => {
    const { events } = run((t) => sunny(edge(t), NO_TELEMETRY));
    expect(events).toMatchObject([{ sizeKw: 100, direction: 'down', cause: 'der' }]);
  });

  it('coming and going makes no event', () => {
    const flickering = (t: number) =>
      sunny(60, { pKw: 340, batteryKw: 100, ...(t % 40 < 15 && NO_TELEMETRY) });
    expect(run(flickering).events).toEqual([]);
  });

  it('that is stale makes no load event out of a fast cloud', () => {
    const pv = (t: number) => ramp(t, 100, 3, 190, 40);
    const { events } = run((t) => sunny(pv(t), { pvKw: pv(t - 2) }));
    expect(events.map((event) => event.cause)).toEqual(['der']);
  });

  it('is not needed to sit through hours of lively load', () => {
    const load = new ZoneLoad(REFERENCE_ZONES[0].load, 3, 0);
    expect(run(() => sunny(0, { ...load.step(), ...NO_TELEMETRY }), 4 * 3600).events).toEqual([]);
  });
});

describe.each([
  ['with telemetry', {}],
  ['without telemetry', NO_TELEMETRY],
])('causes %s', (_, telemetry) => {
  const disturbed = (from: number, to: number, pKw: number, qKvar: number) =>
    run((t) =>
      sunny(150, {
        ...telemetry,
        ...(t >= from && t < to && { pKw: 350 + pKw, qKvar: 100 + qKvar }),
      }),
    );

  it.each([
    ['a motor', 80, 45],
    ['a capacitor', 0, -150],
  ])('%s switched on and off is load, and moves no window', (_, pKw, qKvar) => {
    const { events, decisions } = disturbed(100, 400, pKw, qKvar);
    expect(events).toMatchObject([
      { peak: 100, cause: 'load' },
      { peak: 400, cause: 'load' },
    ]);
    expect(decisions).toEqual([]);
  });

  it('a surge that clears is one fault', () => {
    expect(disturbed(100, 102, 400, 900).events).toMatchObject([
      { start: 100, end: 102, cause: 'fault' },
    ]);
  });

  it('a zone that goes dead is a fault', () => {
    expect(disturbed(100, 900, -350, -100).events).toMatchObject([{ cause: 'fault' }]);
  });

  it('a level that changed during a long gap is no event', () => {
    const found = run((t) => (t >= 100 && t < 120 ? null : sunny(edge(t), telemetry)));
    expect(found.events).toEqual([]);
  });

  it('an edge is found across a few lost samples', () => {
    const found = run((t) => (t === 102 || t === 103 ? null : sunny(edge(t), telemetry)));
    expect(found.events).toMatchObject([{ sizeKw: 100, cause: 'der' }]);
  });
});

it('only PV telemetry tells a heater from a cloud', () => {
  const heater = (t: number, telemetry = {}) =>
    sunny(150, { pKw: t < 100 ? 350 : 420, ...telemetry });
  expect(run((t) => heater(t)).events).toMatchObject([{ cause: 'load', sizeKw: 70 }]);
  expect(run((t) => heater(t, NO_TELEMETRY)).events).toMatchObject([{ cause: 'der' }]);
});
