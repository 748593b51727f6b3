import { isPlausibleKw } from '@sunkeel/contracts';
import type { Reading } from './equipment.js';

export const UNKNOWN: Reading = { value: null, fault: null };

/** The reading as the agent gets it, with the role named in its fault. */
export function checked(role: string, reading: Reading, ratingKw: number): Reading {
  if (reading.value === null)
    return { value: null, fault: reading.fault && `${role}: ${reading.fault}` };
  const value = Math.round(reading.value * 1e6) / 1e6 + 0;
  if (isPlausibleKw(value, ratingKw)) return { ...reading, value };
  return { value: null, fault: `${role}: ${value} kW is implausible for ${ratingKw} kW rated` };
}
