import type { ControlSettings, DerConfig, DetectionSettings } from '@sunkeel/contracts';
import type { LoadProfile, PlantSettings, TwinSite } from '@sunkeel/feeder';

export const STUDY_POLICIES = ['adaptive', 'paper', 'fixed', 'ramp-limit', 'none'] as const;
export type StudyPolicy = (typeof STUDY_POLICIES)[number];

export interface StudyZone {
  id: string;
  der: DerConfig;
  load: LoadProfile;
  sensor: string;
  /** W/m², one value a second. Where it is NaN, PV is interpolated and the PMUs are silent. */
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
  /** The ideal plant unless given. */
  plant?: PlantSettings;
  detection: DetectionSettings;
  control: ControlSettings;
  /** The window of the policy `fixed`. */
  fixedWindowSeconds: number;
  seed: number;
  /** How old the gateways' telemetry is when the detector reads it; null for none at all. */
  telemetryAgeSeconds: number | null;
  /** From a decision to the first second that the gateway smooths with it. */
  commandDelaySeconds: number;
  loadChanges: LoadChange[];
  /** The feeder that the zones are on, in their order. Unless `metered`, it only looks on. */
  feeder?: { name: string; site: TwinSite; metered: boolean };
}
