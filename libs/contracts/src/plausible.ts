/** A working device may pass its rating for a while, but not by more than this factor. */
export const MOST_OF_RATING = 1.25;
/** An idle PV inverter draws power, but no more than this share of its rating. */
const IDLE_DRAW_SHARE = 0.05;

/** Whether a device of this rating can give or take this power. False for NaN. */
export function isPlausibleKw(kw: number, ratingKw: number): boolean {
  return Math.abs(kw) <= MOST_OF_RATING * ratingKw;
}

/** The same for PV, which takes next to no power. */
export function isPlausiblePvKw(kw: number, ratingKw: number): boolean {
  return isPlausibleKw(kw, ratingKw) && kw >= -IDLE_DRAW_SHARE * ratingKw;
}

/** The readings that a DER of these ratings cannot give. An unknown reading is not among them. */
export function implausibleReadings(
  der: { pvKw: number; batteryKw: number },
  { pvKw, batteryKw }: { pvKw: number | null; batteryKw: number | null },
): ('pvKw' | 'batteryKw')[] {
  const names: ('pvKw' | 'batteryKw')[] = [];
  if (pvKw !== null && !isPlausiblePvKw(pvKw, der.pvKw)) names.push('pvKw');
  if (batteryKw !== null && !isPlausibleKw(batteryKw, der.batteryKw)) names.push('batteryKw');
  return names;
}
