import { detrended, withoutSpikes } from '@sunkeel/signal';
import type { Signal } from '../framework/method.js';
import { jointFit } from './joint-fit.js';
import {
  type Candidate,
  energyOf,
  HEAVY_DAMPING,
  isLasting,
  isMode,
  swingOf,
} from './mode-checks.js';
import { decayVariances, fitAmplitudes, type PoleFit, termOf } from './pole-fit.js';
import { dampingOf, prominences } from './significance.js';

export const LEAST_SAMPLES = 24;
/** The significance that a mode needs after a detected disturbance, and without one. */
export const SIGNIFICANCE = { afterOnset: 15, alone: 30 };
/** The poles come from this many channels at most. The others only add to the modes' shapes. */
const MOST_FITTED = 24;
/** Of a channel's modes. A faint and heavily damped term is more often a non-linear effect. */
const LEAST_ENERGY_SHARE = { light: 0.005, heavy: 0.05 };
/** A fit must explain this share of a channel's swing, while the mode keeps this much amplitude. */
const LEAST_EXPLAINED = 0.6;
const LIFE_NEPERS = 2;
/** A channel is a part of a mode's shape when the mode stands this far over its noise. */
const SHAPE_OVER_NOISE = 15;

/** An unbroken stretch of one channel. */
export interface Span extends Signal {
  /** What came before the disturbance, at the same rate. */
  before?: Float64Array;
}

/** A mode in one channel. */
export interface ModeShape {
  span: Span;
  /** Peak, at the start of the span. */
  amplitude: number;
  phaseRad: number;
  /** Of the energy of all the modes in this channel. */
  energyShare: number;
  /** The share of the channel's swing about its trend that the fit explains. */
  fitQuality: number;
  /** The channel as the fit has it, the trend included. */
  model: Float64Array;
}

export interface Mode {
  frequencyHz: number;
  /** Negative when it grows. */
  dampingRatio: number;
  /** It grows, or keeps over a third of its amplitude through the span. */
  isLasting: boolean;
  /** The channels that show it, clearest first. */
  shape: ModeShape[];
}

export interface FitOptions {
  /** How many modes the fit has room for. */
  mostModes: number;
  leastSignificance: number;
  /** Only this many of the first spans decide the poles. All do unless it is given. */
  leading?: number;
}

/** The modes that spans with the same sample times share, strongest first. */
export function modesIn(spans: readonly Span[], options: FitOptions): Mode[] {
  const { mostModes, leastSignificance, leading = spans.length } = options;
  if (!(spans[0]?.values.length >= LEAST_SAMPLES)) return [];
  const all = spans.flatMap((span, n) => normalised(span, n < leading) ?? []);
  const fitted = all
    .filter(({ isLeading }) => isLeading)
    .sort((a, b) => a.roughness - b.roughness)
    .slice(0, MOST_FITTED);
  if (fitted.length === 0) return [];
  const joint = jointFit(
    fitted.map(({ values }) => values),
    mostModes,
    leastSignificance,
  );
  if (!joint) return [];

  const befores = fitted.map(
    ({ span, scale }, c) =>
      span.before && withoutSpikes(span.before).map((value) => (value * joint.weights[c]) / scale),
  );
  const accepted = candidatesOf(joint.fit, befores).filter((each) =>
    isMode(each, leastSignificance),
  );
  const energies = new Map(accepted.map(({ k }) => [k, sum(termEnergies(joint.fit, k))]));
  const poles = [...energies.keys()].sort((a, b) => energies.get(b)! - energies.get(a)!);
  return poles.length === 0 ? [] : shapedModes(all, joint.fit, poles);
}

interface Normalised {
  span: Span;
  isLeading: boolean;
  /** Detrended, and divided by `scale` to a mean square of 1. */
  values: Float64Array;
  scale: number;
  /** The energy of its differences, which is least in the channels with the least noise. */
  roughness: number;
}

function normalised(span: Span, isLeading: boolean): Normalised | null {
  const rest = detrended(withoutSpikes(span.values));
  const scale = Math.sqrt(energyOf(rest) / rest.length);
  if (!(scale > 1e-12 * Math.abs(span.values[0]) && Number.isFinite(scale))) return null;
  const values = rest.map((value) => value / scale);
  const roughness = energyOf(values.subarray(1).map((value, n) => value - values[n]));
  return { span, isLeading, values, scale, roughness };
}

function candidatesOf(fit: PoleFit, befores: (Float64Array | undefined)[]): Candidate[] {
  const variances = decayVariances(fit);
  return prominences(fit).flatMap((byChannel, k) => {
    if (!byChannel) return [];
    const significances = byChannel.map(({ significance }) => significance);
    const c = significances.indexOf(Math.max(...significances));
    // Channels share their ambient noise, so the error is taken to be that of this channel alone.
    const energies = termEnergies(fit, k);
    const decayError = Math.sqrt((variances[k] * byChannel[c].noise * sum(energies)) / energies[c]);
    return { ...byChannel[c], fit, channel: fit.channels[c], k, decayError, before: befores[c] };
  });
}

/** Fits every channel with the poles as they are, and gives those at `indices` their shapes. */
function shapedModes(channels: Normalised[], { poles }: PoleFit, indices: number[]): Mode[] {
  const fit = fitAmplitudes(
    channels.map(({ values }) => values),
    poles,
  );
  const byPole = prominences(fit);
  const { rateHz, values } = channels[0].span;
  const shapes = channels.map(({ span, scale }, c) => {
    const channel = fit.channels[c];
    const swing = swingOf(fit, channel);
    const energies = indices.map((k) => energyOf(termOf(fit, channel, k)));
    const explainedUpTo = (end: number): number =>
      1 - energyOf(channel.residual.subarray(0, end)) / energyOf(swing.subarray(0, end));
    const model = withoutSpikes(span.values).map((value, n) => value - scale * channel.residual[n]);
    return indices.map((k, m) => {
      const { explained, noise } = byPole[k]![c];
      const [cosine, sine] = channel.weights[k];
      const energyShare = energies[m] / sum(energies);
      const life = poles[k].decay > 0 ? Math.ceil(LIFE_NEPERS / poles[k].decay) : Infinity;
      const clarity = explainedUpTo(life) >= LEAST_EXPLAINED ? explained / noise : 0;
      const [amplitude, phaseRad] = [scale * Math.hypot(cosine, sine), Math.atan2(-sine, cosine)];
      const fitQuality = explainedUpTo(Infinity);
      return { span, amplitude, phaseRad, energyShare, fitQuality, model, clarity };
    });
  });
  return indices
    .map((k, m) => ({
      frequencyHz: (poles[k].angleRad * rateHz) / (2 * Math.PI),
      dampingRatio: dampingOf(poles[k]),
      isLasting: isLasting(poles[k], values.length),
      shape: shapes
        .map((byMode) => byMode[m])
        .filter(({ clarity }) => clarity >= SHAPE_OVER_NOISE)
        .sort((a, b) => b.clarity - a.clarity),
    }))
    .filter(({ dampingRatio, shape }) => {
      const least = LEAST_ENERGY_SHARE[dampingRatio > HEAVY_DAMPING ? 'heavy' : 'light'];
      return shape.some(({ energyShare }) => energyShare >= least);
    });
}

function termEnergies(fit: PoleFit, k: number): number[] {
  return fit.channels.map((channel) => energyOf(termOf(fit, channel, k)));
}

function sum(values: number[]): number {
  return values.reduce((total, value) => total + value, 0);
}
