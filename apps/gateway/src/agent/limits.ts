import type { Limits } from '@sunkeel/contracts';

/** The centre's limits, tightened where the gateway's own file is stricter. */
export function tightened(centre: Limits, own: Partial<Limits>): Limits {
  const least = (key: 'batteryKw' | 'maxSoc' | 'rampLimitPercentPerMinute'): number =>
    Math.min(centre[key], own[key] ?? Infinity);
  return {
    ...centre,
    batteryKw: least('batteryKw'),
    minSoc: Math.max(centre.minSoc, own.minSoc ?? 0),
    maxSoc: least('maxSoc'),
    rampLimitPercentPerMinute: least('rampLimitPercentPerMinute'),
  };
}
