/**
 * The dissipating energy flow: W = ∫ ΔP dΔθ + ΔQ dΔ(ln V), in the oscillation's band. It grows
 * along a line that carries the oscillation's energy away from the source.
 */
import type { EnergyFlow, Plot } from '@sunkeel/contracts';
import {
  type Complex,
  conjugate,
  detrended,
  mean,
  median,
  multiply,
  scale,
  taper,
} from '@sunkeel/signal';
import type { Signal } from '../framework/method.js';
import { axis, plotOf } from '../framework/plots.js';
import { basebandOf } from './baseband.js';
import { type TerminalFlow, terminalFlows } from './terminal-flows.js';

/** The band-pass filter is a Hann window of this share of the span, moved in so many steps. */
const WINDOW_SHARE = 1 / 3;
const STEPS = 16;
const LEAST_CYCLES = 3;
/** The largest flow must be this many times its noise, which is measured so many bins away. */
const OVER_NOISE = 4;
const NOISE_BINS = [-4, -3, 3, 4];
/** A flow of this share is named in the summary; one of `source` is taken for the source's. */
const SHARES = { named: 0.2, source: 0.8 };
const MOST_NAMED = 3;
const MOST_PLOTTED = 5;

/**
 * Each terminal's share, the largest first, and their plot. Null if no terminal has the channels,
 * or the flow is lost in the noise. `span` is any signal from the oscillation's start to its end.
 */
export function energyFlowIn(
  signals: readonly Signal[],
  span: Signal,
  frequencyHz: number,
  startSeconds: number,
): { shares: EnergyFlow[]; plot: Plot } | null {
  const cycles = frequencyHz / span.rateHz;
  const { length } = span.values;
  const width = Math.ceil(Math.max(WINDOW_SHARE * length, LEAST_CYCLES / cycles));
  if (width >= length) return null;
  const starts = Float64Array.from({ length: STEPS + 1 }, (_, n) =>
    Math.floor((n * (length - width)) / STEPS),
  );
  const flows = terminalFlows(signals, span)
    .map((flow) => {
      const rates = starts.map((from) => energyRate(flow, from, width, [cycles, cycles]));
      return { terminal: flow.terminal, flow, rates, rate: mean(rates) };
    })
    .sort((a, b) => Math.abs(b.rate) - Math.abs(a.rate));
  const [largest] = flows;
  if (!largest) return null;
  const noise = noiseOf(largest.flow, starts, width, cycles);
  if (!(Math.abs(largest.rate) > OVER_NOISE * noise)) return null;

  const unit = Math.abs(largest.rate);
  const shares = flows.map(({ terminal, rate }) => ({
    terminal,
    share: Math.round((1000 * rate) / unit) / 1000 || 0,
  }));
  const lines = flows.slice(0, MOST_PLOTTED).map(({ terminal, rates, rate }) => {
    let energy = 0;
    const y = [0, ...rates.map((each) => (energy += each / unit / rates.length))];
    const label = `${nameOf(terminal)}: ${rate > 0 ? 'leaves' : 'enters'} the bus`;
    return { label, role: 'measured' as const, y };
  });
  const stepSamples = (length - width) / STEPS;
  const plot = plotOf({
    title: "Energy flow: a curve rises where the source is on the PMU's side of the line",
    xAxis: axis('Time from the start', 's'),
    yAxis: axis('Energy, largest = 1', null),
    xOf: (n) =>
      span.startSeconds - startSeconds + (width / 2 + (n - 0.5) * stepSamples) / span.rateHz,
    lines,
  });
  return { shares, plot };
}

/**
 * Proportional to dW/dt. For sinusoids, the mean of x·dy/dt is ω/2 times Im(X·conj Y). The powers
 * are taken at one frequency and the angle and voltage at another, which differ only to gauge noise.
 */
function energyRate(
  flow: TerminalFlow,
  from: number,
  width: number,
  [powerCycles, voltageCycles]: number[],
): number {
  const weights = taper(width, 1);
  const phasorOf = (values: Float64Array, cycles: number): Complex => {
    const tapered = detrended(values.subarray(from, from + width));
    for (let n = 0; n < width; n++) tapered[n] *= weights[n];
    const { real, imaginary } = basebandOf(tapered, cycles, 1);
    return scale([real[0], imaginary[0]], 1 / width);
  };
  const cross = (x: Float64Array, y: Float64Array): number =>
    multiply(phasorOf(x, powerCycles), conjugate(phasorOf(y, voltageCycles)))[1];
  return cross(flow.p, flow.angleRad) + cross(flow.q, flow.logVoltage);
}

/** The typical error of one window's rate: the oscillation against the noise beside it. */
function noiseOf(flow: TerminalFlow, starts: Float64Array, width: number, cycles: number): number {
  const beside = NOISE_BINS.map((bins) => cycles + bins / width).filter(
    (each) => each * width > LEAST_CYCLES / 2,
  );
  const errors = beside.flatMap((other) =>
    Array.from(starts, (from) =>
      Math.hypot(
        energyRate(flow, from, width, [cycles, other]),
        energyRate(flow, from, width, [other, cycles]),
      ),
    ),
  );
  return median(Float64Array.from(errors));
}

/** Where to look for the source, in one sentence. */
export function energyFlowText(shares: readonly EnergyFlow[]): string {
  const named = (sign: number, least: number): string =>
    shares
      .filter(({ share }) => sign * share >= least)
      .slice(0, MOST_NAMED)
      .map(({ terminal }) => nameOf(terminal))
      .join(', ');
  const sources = named(1, SHARES.source);
  if (sources === '') {
    return `Its energy enters the bus at ${named(-1, SHARES.source)}: look for the source further along that line.`;
  }
  const sinks = named(-1, SHARES.named);
  return `Its energy leaves the bus at ${sources}${sinks && ` and enters at ${sinks}`}: look for the source at or behind ${sources}.`;
}

/** A recording of one terminal need not name it. */
function nameOf(terminal: string): string {
  return terminal || 'the PMU';
}
