import { expect, it } from 'vitest';
import { encodeConfig, floatStation, STAT, StreamDecoder } from '@sunkeel/c37118';
import { parseSite, type PhasorBlock } from '@sunkeel/contracts';
import { Concentrator } from './concentrator.js';
import { framesOf, readingOf, streamOf, T0, VOLTS, zoneOf } from './testing/streams.js';

/** The PMU `extra` bounds no zone. */
function rig(terminal: object = {}, config = streamOf(), method = 'transients') {
  const site = parseSite({
    concentration: { aheadSeconds: 60 },
    pmus: ['a', 'extra'].map((id) => ({ id, host: '127.0.0.1', idcode: 1 })),
    feeders: ['f1', 'f2'].map((id) => ({ id, zones: [zoneOf(id, { meter: id })] })),
    analytics: {
      terminals: [{ id: 'head', pmu: 'extra', voltage: ['V1'], current: ['I1'], ...terminal }],
      watches: [{ id: 'w', method, channels: ['head'] }],
    },
  });
  const clock = { speed: 1, nowMs: T0, now: () => clock.nowMs };
  const blocks: PhasorBlock[] = [];
  const concentrator = new Concentrator(
    site,
    clock,
    () => {},
    (block) => blocks.push(block),
  );
  const input = concentrator.pmus.get('extra')!;
  const decoder = new StreamDecoder({
    onConfig: (each) => input.configure(each),
    onData: (frame) => input.take(frame),
  });
  for (const bytes of [encodeConfig(config, 2)].flat()) decoder.push(bytes);
  let wallMs = 0;
  const send = (frames: Uint8Array[], waitMs = 20) => {
    for (const bytes of frames) decoder.push(bytes);
    for (let waited = 0; waited < waitMs; waited += 20) concentrator.tick((wallMs += 20));
  };
  const frame = (block: number, n: number) =>
    [...blocks[block].values]
      .filter((_, at) => at % 30 === n)
      .map((value) => Math.round(value * 100) / 100 + 0);
  return { site, clock, config, input, blocks, send, frame };
}

it('gives whole seconds of every channel, with bad and absent frames missing', () => {
  const { config, blocks, send, frame } = rig();
  const frames = framesOf(config, 0, 2.5, (timeMs, n) => [
    { ...readingOf(timeMs, 72, 54), stat: n === 3 ? STAT.dataError : 0 },
  ]);

  send(frames.toSpliced(5, 1));

  expect(blocks.map(({ second }) => second - T0 / 1000)).toEqual([0, 1]);
  expect(frame(0, 0)).toEqual([60.02, VOLTS, 0, 12.5, -36.87, 72, 54]);
  expect([frame(0, 3), frame(0, 5)].flat()).toEqual(Array(14).fill(NaN));
});

it('gives the positive sequence of three phases, with their ratio, however deep the sag', () => {
  const voltage = ['VA', 'VB', 'VC'];
  const phasors = voltage.map((name) => ({ name, kind: 'voltage' as const }));
  const stations = [floatStation({ name: 'S', idcode: 1, nominalHz: 60, phasors })];
  const { config, send, frame } = rig(
    { voltage, current: [], channels: { VA: { ratio: 2 } } },
    streamOf({ stations }),
  );
  const sagged = [15, 120, 120].map((magnitude, n) => ({
    magnitude,
    angleRad: [0, -2, 2][n] * (Math.PI / 3),
  }));

  send(framesOf(config, 0, 1, (timeMs) => [{ ...readingOf(timeMs, 0), phasors: sagged }]));

  expect(frame(0, 0)).toEqual([60.02, 90, 0]);
});

it.for([
  ['events', [100, 0, 10, 150, 110, -120, 20, 30, 120, 120, 30, -90]],
  ['transients', []],
] as const)('adds each phase only where events are located: %s', ([method, phases]) => {
  const [voltage, current] = ['V', 'I'].map((kind) => ['A', 'B', 'C'].map((phase) => kind + phase));
  const phasors = [
    ...voltage.map((name) => ({ name, kind: 'voltage' as const })),
    ...current.map((name) => ({ name, kind: 'current' as const })),
  ];
  const stations = [floatStation({ name: 'S', idcode: 1, nominalHz: 60, phasors })];
  const { config, send, frame } = rig(
    { voltage, current, sign: -1 },
    streamOf({ stations }),
    method,
  );
  const sent = [100, 110, 120, 10, 20, 30].map((magnitude, n) => ({
    magnitude,
    angleRad: ([0, -120, 120, -30, -150, 90][n] * Math.PI) / 180,
  }));

  send(framesOf(config, 0, 1, (timeMs) => [{ ...readingOf(timeMs, 0), phasors: sent }]));

  expect(frame(0, 0).slice(7)).toEqual(phases);
});

it('says that a silent second will not come, and then refuses it', () => {
  const { clock, config, blocks, send } = rig();
  clock.nowMs = T0 + 3000;

  send([], 1100);
  send(framesOf(config, 2, 4, 10));

  expect(blocks.map(({ second, frames }) => [second - T0 / 1000, frames])).toEqual([
    [2, 0],
    [3, 30],
  ]);
});

it('names a phasor that the stream lacks', () => {
  expect(rig({ voltage: ['V9'] }).input.problem).toMatch(/terminal head: .* no phasor named "V9"/);
});

it("is read by its feeder's shard alone", () => {
  const { site, clock } = rig({ feeder: 'f2' });
  const pmusOf = (n: number) => [
    ...new Concentrator({ ...site, feeders: [site.feeders[n]] }, clock, () => {}).pmus.keys(),
  ];

  expect([pmusOf(0), pmusOf(1)]).toEqual([[], ['extra']]);
});
