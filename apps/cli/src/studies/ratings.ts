import { InputError } from '@sunkeel/contracts';
import type { SolarSensor } from '@sunkeel/recordings';

const RATED_IRRADIANCE = 1000;
const ROUND_RATINGS = [1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10];
/** A peak outside these shares of the rating suggests another plant, or another unit. */
const LIKELY_PEAK = { least: 0.4, most: 1.25 };

function short(value: number): number {
  return Number(value.toPrecision(4));
}

/** The first round number at or above a measured peak, as the rating of a plant that gives none. */
export function ratingFromPeak({ peak }: SolarSensor): number {
  const decade = 10 ** Math.floor(Math.log10(peak));
  return short(decade * (ROUND_RATINGS.find((round) => round * decade >= peak) ?? 10));
}

/**
 * What turns a sensor's values into the irradiance that gives a zone the same power, and what to
 * tell the user if the two do not seem to fit. `measuredKw` is the measured plant's own rating.
 */
export function irradianceScale(
  { name, unit, peak }: SolarSensor,
  pvKw: number,
  measuredKw?: number,
): { scale: number; warning?: string } {
  if (unit === 'W/m2') return { scale: 1 };
  const rating = unit === 'pu' ? 1 : (measuredKw ?? pvKw);
  const scale = RATED_IRRADIANCE / rating;
  const share = peak / rating;
  const facts =
    unit === 'pu'
      ? `"${name}" peaks at ${short(peak)} of its rating`
      : `"${name}" peaks at ${short(peak)} kW, and the PV rating is ${rating} kW`;
  const advice =
    unit === 'pu' || measuredKw !== undefined
      ? 'Check the unit and the rating.'
      : "Give the measured plant's rating with --pv-kw, or with --measured-pv-kw to scale its power to the zone's.";
  if (share > LIKELY_PEAK.most && unit === 'kW') throw new InputError(`${facts}. ${advice}`);
  if (share > 1) return { scale, warning: `${facts}, so power above the rating was clipped.` };
  if (share >= LIKELY_PEAK.least) return { scale };
  return {
    scale,
    warning: `${facts}. If that rating is too high, so is the ramp limit, and the battery comes out too small. ${advice}`,
  };
}
