import type { Reading } from './equipment.js';

/** A power beyond this many times its rating is a wrong scale factor or a wrong device. */
const PLAUSIBLE_RATINGS = 2;

export const UNKNOWN: Reading = { value: null, fault: null };

/** The reading as the agent gets it, with the role named in its fault. */
export function checked(role: string, reading: Reading, ratingKw: number): Reading {
  if (reading.value === null)
    return { value: null, fault: reading.fault && `${role}: ${reading.fault}` };
  const value = Math.round(reading.value * 1e6) / 1e6 + 0;
  if (Math.abs(value) <= PLAUSIBLE_RATINGS * ratingKw) return { ...reading, value };
  return { value: null, fault: `${role}: ${value} kW is implausible for ${ratingKw} kW rated` };
}
