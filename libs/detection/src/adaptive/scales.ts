import { type DerConfig, type DetectionSettings, rampLimitKw, toMs } from '@sunkeel/contracts';

/** Ramp limits are stated for a minute. */
export const RAMP_SPAN_MS = 60_000;

/** A zone's settings in kilowatts and samples. */
export interface Scales {
  zone: string;
  periodMs: number;
  /** The samples that a minute reaches back. */
  reach: number;
  /** Samples or telemetry missing for no longer than this are bridged. */
  bridgeMs: number;
  gateKw: number;
  outlierGateKw: number;
  efficiency: number;
  settings: DetectionSettings;
}

export function scalesOf(zone: string, der: DerConfig, settings: DetectionSettings): Scales {
  const periodMs = toMs(settings.reportingSeconds);
  return {
    zone,
    periodMs,
    reach: Math.floor(RAMP_SPAN_MS / periodMs),
    bridgeMs: 5000 + periodMs,
    gateKw: settings.rampGate * rampLimitKw(der),
    outlierGateKw: settings.outlierGate * rampLimitKw(der),
    efficiency: der.efficiency,
    settings,
  };
}

/** Two finders may fire on one sample, so each adds its own milliseconds to the event's key. */
export const KEY_OFFSET_MS = { ramp: 0, outlier: 1, switching: 2 } as const;

/** Moves of less than this share of the gate are the flat ground on either side of an edge. */
export const FLAT_SHARE = 0.1;
