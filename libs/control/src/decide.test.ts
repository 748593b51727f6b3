import { describe, expect, it } from 'vitest';
import {
  controlSchema,
  derSchema,
  detectionSchema,
  type FeederPolicy,
  type Policy,
  type ZoneEvent,
} from '@sunkeel/contracts';
import { decide, initialControlState, windowsOf } from './index.js';

function feederOf(policy: Policy, control = {}, batteryKwh = 40, ids = ['a', 'b']): FeederPolicy {
  return {
    policy,
    detection: detectionSchema.parse({}),
    control: controlSchema.parse(control),
    zones: ids.map((id) => ({
      id,
      der: derSchema.parse({ id, pvKw: 200, batteryKw: 200, batteryKwh }),
    })),
  };
}

function event(zone: string, second: number, change: Partial<ZoneEvent> = {}): ZoneEvent {
  const ms = 1000 * second;
  const times = { keyMs: ms, startMs: ms, peakMs: ms, endMs: null, detectedAtMs: ms };
  return { zone, ...times, score: 1, sizeKw: 42, direction: 'down', cause: 'der', ...change };
}

/** A controller whose state goes through JSON between estimates, as it does live. */
function controller(feeder: FeederPolicy, state = initialControlState(feeder)) {
  return {
    state: () => state,
    windows: () => windowsOf(feeder, state),
    at(second: number, events: ZoneEvent[] = [], degree?: number) {
      const throughMs = 1000 * second;
      const interval =
        degree === undefined
          ? null
          : {
              startMs: throughMs - 300_000,
              endMs: throughMs,
              zones: [],
              traces: [],
              similarity: [{ zones: ['a', 'b'] as [string, string], degree }],
            };
      const before = structuredClone(state);
      const result = decide(feeder, state, { throughMs, events, interval });
      expect(state).toEqual(before);
      state = JSON.parse(JSON.stringify(result.state));
      return result.decisions;
    },
  };
}

describe('paper', () => {
  it('follows equations 24 and 25, and never narrows', () => {
    const c = controller(feederOf('paper'));
    c.at(300, [event('a', 10), event('a', 50)], 0);
    expect(c.windows()).toEqual({ a: 121, b: 1 });
    c.at(600, [event('a', 310), event('b', 310)], 0.7);
    c.at(900, [event('a', 610), event('b', 610)], 0.4);
    expect(c.windows()).toEqual({ a: 241, b: 121 });
    expect(c.at(1200, [event('a', 910)], 0)).toMatchObject([
      { zone: 'a', windowSeconds: 301, reason: { code: 'events' } },
      {
        zone: 'b',
        windowSeconds: 241,
        reason: { code: 'neighbours' },
        events: [{ zone: 'a', keyMs: 910_000 }],
      },
    ]);
    expect(c.at(90_000, [], 0)).toEqual([]);
  });

  it('stops at a window of one day', () => {
    const c = controller(feederOf('paper', { initialWindowSeconds: 86_390 }));
    expect(c.at(300, [event('a', 1)], 0)).toMatchObject([
      { windowSeconds: 86_400, askedSeconds: 86_450, limitedBy: 'max-window' },
    ]);
    expect(c.at(600, [event('a', 301)], 0)).toEqual([]);
  });
});

describe('adaptive', () => {
  it('widens once for each event, however often it is told of, up to the cap', () => {
    const c = controller(feederOf('adaptive'));
    expect(c.at(5, [event('a', 5)])).toMatchObject([
      {
        windowSeconds: 11,
        limitedBy: null,
        reason: { text: 'Solar power began to fall in this zone' },
      },
    ]);
    expect(c.at(20, [event('a', 5, { endMs: 9000 })])).toEqual([]);
    expect(c.at(30, [event('a', 25), event('a', 30)])).toMatchObject([
      { windowSeconds: 30, askedSeconds: 31, limitedBy: 'max-window' },
    ]);
    expect(c.at(40, [event('a', 40)])).toEqual([]);
  });

  it('takes no notice of load, faults and alarms', () => {
    const events = (['load', 'fault', 'alarm'] as const).map((cause) => event('a', 5, { cause }));
    expect(controller(feederOf('adaptive')).at(5, events)).toEqual([]);
  });

  it('halves the window after each quiet spell until it is released', () => {
    const c = controller(feederOf('adaptive'));
    c.at(10, [event('a', 8), event('a', 9), event('a', 10)]);
    const changes = [];
    for (let t = 20; t < 2000; t += 10) changes.push(...c.at(t).map((d) => [t, d.windowSeconds]));
    expect(changes).toEqual([
      [190, 15],
      [370, 7],
      [550, 1],
    ]);
  });

  it('caps the window at what a small battery can carry', () => {
    // A quarter of 1.8 usable kWh is 1,620 kW·s, which 200 kW store in a window of 16 s.
    const c = controller(feederOf('adaptive', {}, 2));
    expect(c.at(5, [event('a', 4), event('a', 5)])).toMatchObject([
      { windowSeconds: 16, limitedBy: 'battery' },
    ]);
  });

  it('warns a similar neighbour, until the similarity has faded', () => {
    const warned = (quietIntervals: number) => {
      const c = controller(feederOf('adaptive'));
      c.at(300, [], 0.9);
      for (let n = 1; n <= quietIntervals; n++) c.at(300 + 300 * n, [], 0);
      const now = 305 + 300 * quietIntervals;
      return c.at(now, [event('a', now)]).filter((decision) => decision.zone === 'b');
    };
    expect(warned(1)).toMatchObject([{ windowSeconds: 11, reason: { code: 'neighbours' } }]);
    expect(warned(6)).toEqual([]);
  });

  it('brings down a window that paper left behind', () => {
    const paper = controller(feederOf('paper'));
    paper.at(300, [event('a', 1)], 0);
    expect(controller(feederOf('adaptive'), paper.state()).at(310)).toMatchObject([
      { zone: 'a', windowSeconds: 30, reason: { code: 'cap' } },
    ]);
  });
});

it.each(['paper', 'adaptive'] as const)('%s carries on when zones come and go', (policy) => {
  const old = controller(feederOf(policy, { stepSeconds: 10 }));
  old.at(300, [event('a', 300), event('b', 300)], 1);
  const c = controller(
    feederOf(policy, { stepSeconds: 10 }, 40, ['a', 'constructor']),
    old.state(),
  );
  expect(c.windows()).toEqual({ a: 11, constructor: 1 });
  c.at(400, [event('b', 400), event('constructor', 400)], 1);
  expect(c.windows()).toEqual({ a: 11, constructor: 11 });
  expect(JSON.stringify(c.state())).not.toContain('"b"');
});
