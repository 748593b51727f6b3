import type { ControlSettings, DerConfig, DetectionSettings, LimitAt } from '@sunkeel/contracts';
import type { LoadProfile, TwinSite } from '@sunkeel/feeder';
import type { PlantSettings } from '@sunkeel/plant';

export const STUDY_POLICIES = ['adaptive', 'paper', 'fixed', 'ramp-limit', 'none'] as const;
export type StudyPolicy = (typeof STUDY_POLICIES)[number];

export function takesCommands(policy: StudyPolicy): policy is 'adaptive' | 'paper' {
  return policy === 'adaptive' || policy === 'paper';
}

export interface StudyZone {
  id: string;
  der: DerConfig;
  /** What the zone lacks. Without a gateway it has no battery either, and only its PMU sees it. */
  without?: 'battery' | 'gateway';
  load: LoadProfile;
  sensor: string;
  /** How the sensor's column was read, for the summary and the report. */
  input?: { readAs: string; stepSeconds: number | null };
  /** In place of the plant's. Measured power has passed through a real plant's lag already. */
  pvLagSeconds?: number;
  /**
   * W/m², one value a second. Where it is NaN, PV is interpolated and the PMUs are silent.
   * Measured power is given as the irradiance that yields it, with 1000 for the PV rating.
   */
  irradiance: Float64Array;
}

/** Power that joins a zone's load for a while: switched load, or the current of a fault. */
export interface LoadChange {
  zone: string;
  startMs: number;
  endMs: number;
  pKw: number;
  qKvar: number;
}

/** Everything that decides a study's result. */
export interface Scenario {
  policy: StudyPolicy;
  startMs: number;
  /** Of the site's clocks, for the report. */
  utcOffsetMinutes: number;
  zones: StudyZone[];
  /** With `feeder`, the sum of the zones is judged, and `adaptive` keeps one limit on it. */
  limitAt?: LimitAt;
  /** The ideal plant unless given. */
  plant?: PlantSettings;
  detection: DetectionSettings;
  control: ControlSettings;
  /** The window of the policy `fixed`. */
  fixedWindowSeconds: number;
  seed: number;
  /** The batteries' charge at the start. Midway between their limits unless given. */
  startSoc?: number;
  /** The peak of the building's load behind each DER that has an export rule. None unless given. */
  buildingPeakKw?: number;
  /** How old the gateways' telemetry is when the detector reads it; null for none at all. */
  telemetryAgeSeconds: number | null;
  /** From a decision or a target to the first second that the gateway smooths with it. */
  commandDelaySeconds: number;
  loadChanges: LoadChange[];
  /** What was assumed about the data, for the summary and the report. */
  warnings?: string[];
  /** The feeder that the zones are on, in their order. Unless `metered`, it only looks on. */
  feeder?: { name: string; site: TwinSite; metered: boolean };
}
