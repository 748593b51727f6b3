import {
  type DerConfig,
  type Mode,
  rampLimitKw,
  VIOLATION_CAUSES,
  type ViolationCause,
  type ZoneSample,
} from '@sunkeel/contracts';

/** Many batteries give their charge in whole percent. */
const SOC_SLACK = 0.02;
const AT_RATING = 0.98;

export function likeliest(causes: readonly ViolationCause[]): ViolationCause {
  return VIOLATION_CAUSES.find((cause) => causes.includes(cause)) ?? 'late';
}

/** Why a battery did not hold a ramp in this sample. `late` is what remains when nothing bound it. */
export function causeOf(
  der: DerConfig,
  { batteryKw, pvKw, soc, derStatus }: ZoneSample,
  { mode, measured, falling }: { mode: Mode; measured: boolean; falling: boolean },
): ViolationCause {
  if (mode === 'shadow') return 'shadow';
  if (mode === 'stop' || derStatus === 'stopped') return 'stopped';
  if (!measured || derStatus === 'fault' || soc === null) return 'offline';

  const helpKw = Math.max(falling ? batteryKw! : -batteryKw!, 0);
  const leftKwh = (falling ? soc - der.minSoc : der.maxSoc - soc) * der.batteryKwh;
  // A gateway ramps faster than the limit as soon as the charge would not last a ramp at the limit.
  const rampKwh = helpKw ** 2 / (2 * rampLimitKw(der)) / 60;
  if (derStatus === 'charge-limit' || leftKwh <= rampKwh + SOC_SLACK * der.batteryKwh) {
    return falling ? 'empty' : 'full';
  }
  // The battery charges only from its own PV.
  const mostKw = falling ? der.batteryKw : Math.min(der.batteryKw, pvKw!);
  return derStatus === 'power-limit' || helpKw >= AT_RATING * mostKw ? 'power' : 'late';
}
