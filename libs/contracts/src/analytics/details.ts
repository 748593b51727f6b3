/**
 * What each method puts in a finding's `details`. The methods' pages under docs/diagnostics explain
 * the fields. A field that version 0.1 did not store is optional.
 */
import type { MethodName } from './methods.js';

/** A mode that needs attention: it grows, or it is slow to die away. */
export type Instability = 'growing' | 'barely-damped';

interface Damping {
  frequencyHz: number;
  /** A fraction, negative when the mode grows. */
  dampingRatio: number;
  instability?: Instability;
}

interface Amplitude {
  amplitude: number;
  unit: string | null;
}

export interface EnergyFlow {
  terminal: string;
  /** Positive where the energy leaves the PMU's bus along the line. The largest is ±1. */
  share: number;
}

export interface OscillationDetails extends Amplitude, Partial<Damping> {
  frequencyHz: number;
  harmonics: number[];
  snrDb: number;
  channels: ({ channel: string; snrDb: number } & Amplitude)[];
  energyFlow?: EnergyFlow[];
}

export interface RingdownDetails extends Damping, Amplitude {
  fitQuality: number;
  energyShare: number;
  modeCount: number;
  /** The mode's shape. Phases are relative to the first channel. */
  channels: ({ channel: string; phaseDeg?: number; fitQuality: number } & Damping & Amplitude)[];
}

export interface FrequencyExcursion {
  beforeHz: number;
  /** The furthest from `beforeHz`: the peak, where the frequency rises. */
  nadirHz: number;
  /** From the finding's start. */
  nadirSeconds: number;
  rocofHzPerSecond: number;
  /** Null while the frequency is still moving, and if the signal ends before it has settled. */
  settledHz: number | null;
}

export interface TransientDetails extends Partial<Damping>, Partial<FrequencyExcursion> {
  size: number;
  unit: string | null;
  /** The two energies are absent from a frequency event. */
  srskEnergy?: number;
  imfEnergy?: number;
  channels: { channel: string; size: number; unit: string | null; srskEnergy?: number }[];
}

export interface EventDetails extends Partial<Damping> {
  /** Of a sag. */
  depthPercent?: number;
  /** Of any other event. */
  change?: number;
  swing?: number;
  unit?: string | null;
  class: 'upstream' | 'customer' | 'between' | null;
  section?: string;
  model: { version: string; trainedOn: 'simulation' | 'labels' } | null;
  upper?: string;
  lower?: string;
  deviationScore: number;
  residualScore: number;
  power: { pmu: string; kw: number; kvar: number; swingKw: number }[];
  features: number[] | null;
}

export interface IncidentDetails {
  place: string;
  patternDistance: number;
  channels: { channel: string; voltagePercent: number; kw: number | null; kvar: number | null }[];
  /** The service adds these three once it has compared the incident with the commands. */
  expected?: boolean;
  der?: string | null;
  commands?: string[];
}

export interface RegimeDetails {
  regime: number;
  matrices: number;
}

interface MethodDetails {
  oscillation: OscillationDetails;
  ringdown: RingdownDetails;
  transients: TransientDetails;
  events: EventDetails;
  incidents: IncidentDetails | RegimeDetails;
}

/** A field that the method does not have reads as `unknown`. */
export type FindingDetails<Name extends MethodName = MethodName> = MethodDetails[Name] &
  Record<string, unknown>;

/** Narrows a finding, as it is stored or served, to the details of one method. */
export function isFoundBy<Found extends { method: MethodName }, Name extends MethodName>(
  finding: Found,
  method: Name,
): finding is Found & { method: Name; details: FindingDetails<Name> } {
  return finding.method === method;
}
