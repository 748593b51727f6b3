import { describe, expect, it } from 'vitest';
import { analyticsSchema, METHOD_SETTINGS, type PhasorBlock } from '@sunkeel/contracts';
import { Random } from '@sunkeel/signal';
import { analyzed, gap, pulse, sampled, tone, white } from '../testing/signals.js';
import { advanceWatch } from './live.js';
import { analyzeRecording } from './recorded.js';
import type { Cursor } from './stepping.js';

const START = 1_700_000_000;

describe.for(['oscillation', 'transients'] as const)('a live watch of %s', (method) => {
  const waves = [
    () => 2400,
    white(new Random(1)),
    tone(1.5, 2, 40, 100),
    pulse(60, 170),
    gap(130, 133),
  ];
  const volts = sampled(240, 30, ...waves).map(Math.fround);
  const blocks: PhasorBlock[] = Array.from({ length: 240 }, (_, n) => {
    const values = new Float32Array(90);
    values.set(volts.subarray(30 * n, 30 * n + 30), 30);
    return { terminal: 'head', second: START + n, frames: 30, values };
  }).filter(({ values }) => !Number.isNaN(values[30]));
  const { terminals, watches } = analyticsSchema.parse({
    terminals: [{ id: 'head', pmu: 'pmu', voltage: ['V1'] }],
    watches: [{ id: 'watch', method, channels: ['head/voltage'] }],
  });

  function toldIn(...ends: number[]) {
    let cursor: Cursor = { throughSeconds: START, idle: true, state: null };
    return ends.flatMap((end) => {
      const progress = advanceWatch({
        watch: watches[0],
        terminals,
        blocks,
        cursor,
        untilSeconds: START + end,
      });
      cursor = JSON.parse(JSON.stringify(progress.cursor));
      return progress.told;
    });
  }

  it('tells the same however its steps are shared out', () => {
    expect(toldIn(10, 73, 80, 191, 240)).toEqual(toldIn(240));
  });

  it('tells what `analyze` does', async () => {
    const [offline, ...others] = await analyzed(method, 30, [volts]);
    const { finding } = toldIn(240).at(-1)!;

    expect(others).toEqual([]);
    expect(finding.summary.replace(' V', '')).toBe(offline.summary);
    expect(finding.startSeconds - START).toBeCloseTo(offline.startSeconds);
    expect(finding.endSeconds! - START).toBeCloseTo(offline.endSeconds!);
  });
});

it('carries on a lasting oscillation from the state that release 0.1 stored', () => {
  const volts = sampled(130, 30, () => 2400, white(new Random(1)), tone(1.5, 5, 20));
  const blocks = Array.from({ length: 130 }, (_, n) => {
    const values = new Float32Array(90);
    values.set(volts.subarray(30 * n, 30 * n + 30), 30);
    return { terminal: 'head', second: START + n, frames: 30, values };
  });
  const { terminals, watches } = analyticsSchema.parse({
    terminals: [{ id: 'head', pmu: 'pmu', voltage: ['V1'] }],
    watches: [{ id: 'watch', method: 'oscillation', channels: ['head/voltage'] }],
  });
  const channel = { channel: 'head/voltage', unit: 'V', level: 1, amplitude: 5, frequencyHz: 1.5 };
  const track = {
    key: 'stored',
    frequencyHz: 1.5,
    startSeconds: START + 20,
    endSeconds: START + 100,
    seenAtSeconds: START + 100,
    absentSeconds: 0,
    windows: 12,
    harmonics: {},
    channels: [{ ...channel, ratio: 1e5 }],
    shownRatio: 1e5,
  };
  const cursor = { throughSeconds: START + 100, idle: false, state: { tracks: [track] } };

  const { told } = advanceWatch({
    watch: watches[0],
    terminals,
    blocks,
    cursor,
    untilSeconds: START + 440,
  });

  expect(told.map(({ finding }) => finding)).toMatchObject([
    { key: 'stored', severity: 'info', endSeconds: expect.closeTo(START + 130, -1) },
  ]);
});

describe('a recording', () => {
  const analysis = {
    method: 'oscillation' as const,
    settings: METHOD_SETTINGS.oscillation.parse({}),
    channels: [{ name: 'a', unit: null, quantity: 'other' }],
  };
  const values = () => sampled(90, 30, white(new Random(1), 0.001), tone(4, 10));
  const frequenciesOf = async (rateHz: number, seconds: Float64Array, rows: Float64Array) =>
    (await analyzeRecording({ ...analysis, rateHz }, [{ seconds, values: [rows] }])).map(
      ({ details }) => details.frequencyHz,
    );

  it('gets no tone from stamps that are rounded to a millisecond', async () => {
    const seconds = values().map((_, n) => Math.round((1000 * n) / 30) / 1000);

    expect(await frequenciesOf(30, seconds, values())).toEqual([expect.closeTo(4)]);
  });

  it('may have a device that is slower than the rest', async () => {
    const own = values();
    const rows = Float64Array.from({ length: 5400 }, (_, n) => own[n / 2] ?? NaN);

    expect(
      await frequenciesOf(
        60,
        rows.map((_, n) => n / 60),
        rows,
      ),
    ).toEqual([expect.closeTo(4)]);
  });

  it('may have a gap of years', async () => {
    const seconds = values().map((_, n) => n / 30 + (n < 1350 ? 0 : 1e8));

    expect(await frequenciesOf(30, seconds, values())).toEqual([
      expect.closeTo(4),
      expect.closeTo(4),
    ]);
  });
});
