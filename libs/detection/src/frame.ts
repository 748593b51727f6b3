export interface ZoneReading {
  /** Into the zone, as its PMUs see it. */
  pKw: number;
  qKvar: number;
  /** From the gateway's telemetry; null when there is none. */
  batteryKw: number | null;
  pvKw: number | null;
}

export interface FeederFrame {
  /** The start of the sample's period. */
  timeMs: number;
  /** In the order of the feeder's zones; null where a zone has no sample. */
  readings: readonly (ZoneReading | null)[];
}
