/** Of the PV rating. The ramp guard keeps a margin that covers this much. */
const WIDEST_DEFAULT = 0.005;

/** The configured dead band, or else the device's usual one, narrowed for a small plant. */
export function deadBandKw(
  configuredKw: number | undefined,
  usualKw: number,
  pvKw: number,
): number {
  return configuredKw ?? Math.min(usualKw, WIDEST_DEFAULT * pvKw);
}

/** The value in force, if the wanted one is near it. 0 is always given exactly. */
export function beyondDeadBand(wantedKw: number, heldKw: number | null, bandKw: number): number {
  const near = heldKw !== null && wantedKw !== 0 && Math.abs(wantedKw - heldKw) <= bandKw;
  return near ? heldKw : wantedKw;
}
