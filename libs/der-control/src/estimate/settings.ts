/** How the readings of a DER come, and how far they are trusted. */
export interface ReadingSettings {
  cycleSeconds: number;
  /** How often the devices refresh them, where that is configured. */
  refreshSeconds?: number;
  /** Every reading is new and true: none is doubted, or taken for late or frozen. */
  exact: boolean;
  /** For how long lost readings of a power are bridged, and those of the charge. */
  bridgeSeconds: number;
  chargeBridgeSeconds: number;
}

/** A lost reading or two must not take the battery out of a ramp. */
export const BRIDGE_SECONDS = 3;
/** The charge can be counted from the power, so it is bridged for longer. */
export const CHARGE_BRIDGE_SECONDS = 30;
