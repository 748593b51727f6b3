import { METHOD_SETTINGS, type MethodName } from '@sunkeel/contracts';
import { Random } from '@sunkeel/signal';
import type { Signal } from '../framework/method.js';
import { type Analysis, analyzeRecording } from '../framework/recorded.js';

export type Wave = (seconds: number) => number;

export const sampled = (seconds: number, rateHz: number, ...waves: Wave[]) =>
  Float64Array.from({ length: Math.round(seconds * rateHz) }, (_, n) =>
    waves.reduce((sum, wave) => sum + wave(n / rateHz), 0),
  );

export const white =
  (random: Random, sigma = 1): Wave =>
  () =>
    sigma * random.normal();

/** Mean-reverting noise, as of a load. Call it once a sample. */
export function drift(random: Random, rateHz: number, sigma: number, memorySeconds: number): Wave {
  const keep = Math.exp(-1 / (rateHz * memorySeconds));
  let value = sigma * random.normal();
  return () => (value = keep * value + sigma * Math.sqrt(1 - keep * keep) * random.normal());
}

/** A natural mode that noise keeps driving. Call it once a sample. */
export function naturalMode(
  random: Random,
  rateHz: number,
  hz: number,
  damping: number,
  sigma: number,
): Wave {
  const memorySeconds = 1 / (2 * Math.PI * hz * damping);
  const [a, b] = [0, 1].map(() => drift(random, rateHz, sigma, memorySeconds));
  return (t) => a(t) * Math.cos(2 * Math.PI * hz * t) + b(t) * Math.sin(2 * Math.PI * hz * t);
}

/** White noise, drift, and modes at 0.3 Hz with 3 % and at 0.7 Hz with 2 % damping. */
export const modalNoise = (random: Random, rateHz: number) => [
  white(random, 0.3),
  drift(random, rateHz, 1, 10),
  naturalMode(random, rateHz, 0.3, 0.03, 1),
  naturalMode(random, rateHz, 0.7, 0.02, 1),
];

export const tone =
  (hz: number, amplitude: number, from = 0, to = Infinity): Wave =>
  (t) =>
    t >= from && t < to ? amplitude * Math.sin(2 * Math.PI * hz * (t - from)) : 0;

export const ring = (hz: number, damping: number, amplitude: number, at = 0, phase = 0): Wave => {
  const decay = (2 * Math.PI * hz * damping) / Math.sqrt(1 - damping * damping);
  return (t) =>
    t < at
      ? 0
      : amplitude * Math.exp(-decay * (t - at)) * Math.sin(2 * Math.PI * hz * (t - at) + phase);
};

export const pulse =
  (size: number, from: number, to = Infinity): Wave =>
  (t) =>
    t >= from && t < to ? size : 0;

export const gap = (from: number, to: number): Wave => pulse(NaN, from, to);

export const signalOf = (values: Float64Array, rateHz: number): Signal => ({
  name: 'x',
  unit: null,
  quantity: 'other',
  rateHz,
  startSeconds: 0,
  values,
});

/** The findings in channels named a, b, c…, with default settings and their details spread. */
export async function analyzed(
  method: MethodName,
  rateHz: number,
  values: Float64Array[],
  {
    quantity = 'other',
    set = {},
    ...more
  }: Partial<Analysis> & { quantity?: string; set?: object } = {},
) {
  const channels = values.map((_, n) => ({ name: 'abcdefghijkl'[n], unit: null, quantity }));
  const settings = METHOD_SETTINGS[method].parse(set);
  const rows = { seconds: values[0].map((_, n) => n / rateHz), values };
  const findings = await analyzeRecording({ method, settings, channels, rateHz, ...more }, [rows]);
  // The evidence is hidden from matchers, whose reports it would flood.
  return findings.map(({ evidence, details, ...finding }) =>
    Object.defineProperty({ ...finding, ...(details as Record<string, never>) }, 'evidence', {
      value: evidence,
    }),
  );
}

export const TRANSIENT_KINDS = ['normal', 'step', 'impulse', 'damped'] as const;

/** A minute with one event of 10 to 100 times the noise, at a drawn rate, unit and background. */
export function transientScenario(seed: number) {
  const random = new Random(seed);
  const between = (least: number, most: number) => least * (most / least) ** random.uniform();
  const rateHz = [25, 30, 50, 60, 120][seed % 5];
  const kind = TRANSIENT_KINDS[seed % 4];
  const at = Math.round(between(10, 45) * rateHz) / rateHz;
  const size = between(10, 100) * (random.uniform() < 0.5 ? -1 : 1);
  const background = [
    [],
    [drift(random, rateHz, 3, 20)],
    [drift(random, rateHz, 1, 5), naturalMode(random, rateHz, between(0.3, 1), 0.05, 0.7)],
  ][seed % 3];
  const event = {
    normal: [],
    step: [pulse(size, at)],
    impulse: [pulse(size, at, at + between(1, 6) / rateHz)],
    damped: [
      ring(between(0.4, 6), between(0.02, 0.15), size, at, 2 * Math.PI * random.uniform()),
      pulse(random.uniform() < 0.5 ? size * random.uniform() : 0, at),
    ],
  }[kind];
  const unit = between(1e-4, 1e4);
  const values = sampled(60, rateHz, () => 5000, white(random), ...background, ...event);
  return { kind, at, rateHz, values: values.map((value) => value * unit) };
}

/** Whether the scenario gets its one label, within half a second, and nothing else. */
export async function labelScenario(seed: number) {
  const { kind, at, rateHz, values } = transientScenario(seed);
  const findings = await analyzed('transients', rateHz, [values]);
  const label = findings.map((finding) => finding.kind).join('+') || 'normal';
  const error = findings.length > 0 ? Math.abs(findings[0].startSeconds - at) : 0;
  return { kind, label, error, right: label === kind && error <= 0.5 };
}
