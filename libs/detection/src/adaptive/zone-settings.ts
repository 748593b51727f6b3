import { type DetectionSettings, rampLimitKw, type RampRating, toMs } from '@sunkeel/contracts';

/** Ramp limits are stated for a minute. */
export const RAMP_SPAN_MS = 60_000;

/** A zone's settings in kilowatts and samples. */
export interface ZoneSettings {
  zone: string;
  periodMs: number;
  /** The samples that a minute reaches back. */
  reach: number;
  /** Samples or telemetry missing for no longer than this are bridged. */
  bridgeMs: number;
  /** The gate: the change of solar power within a minute that opens an event. */
  gateKw: number;
  outlierGateKw: number;
  efficiency: number;
  settings: DetectionSettings;
}

export function zoneSettingsOf(
  zone: string,
  der: RampRating,
  settings: DetectionSettings,
): ZoneSettings {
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

/** Two triggers may open an event on one sample. These offsets keep the events' keys distinct. */
export const KEY_OFFSET_MS = { ramp: 0, outlier: 1, switching: 2 } as const;

/** Changes under this share of the gate count as steady power, before or after a cloud edge. */
export const FLAT_SHARE = 0.1;
