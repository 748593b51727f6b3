import { clamp } from '@sunkeel/contracts';
import type { InverterRating } from './settings.js';

export interface Output {
  kw: number;
  kvar: number;
}

/** The reactive power that goes with a real power. A negative power factor has the other sign. */
export function kvarAt(kw: number, powerFactor: number): number {
  return kw * Math.sign(powerFactor) * Math.sqrt(1 / powerFactor ** 2 - 1);
}

/** What an inverter gives when it is asked for this much: first the var limits, then the kVA. */
export function inverterOutput(rating: InverterRating, kw: number, askedKvar?: number): Output {
  const { kva, priority, reactive } = rating;
  const wanted =
    askedKvar ?? ('kvar' in reactive ? reactive.kvar : kvarAt(kw, reactive.powerFactor));
  const share = varShareAt(rating, Math.abs(kw));
  const kvar = clamp(wanted, -share * rating.mostKvarTaken, share * rating.mostKvarGiven);
  const limitedKw = priority === 'pf' && share === 1 && wanted !== 0 ? (kw * kvar) / wanted : kw;
  const overload = Math.hypot(limitedKw, kvar) / kva;
  if (overload <= 1) return { kw: limitedKw, kvar };
  if (priority === 'pf') return { kw: limitedKw / overload, kvar: kvar / overload };
  if (priority === 'watt') {
    return { kw: clamp(kw, -kva, kva), kvar: Math.sign(kvar) * remainderOf(kva, kw) };
  }
  return { kw: Math.sign(kw) * remainderOf(kva, kvar), kvar: clamp(kvar, -kva, kva) };
}

/** The kW that a rating leaves beside so many kvar, or the other way round. */
export function remainderOf(kva: number, used: number): number {
  return Math.sqrt(Math.max(kva ** 2 - used ** 2, 0));
}

/** The share of its var limits that an inverter may use at this real power. */
function varShareAt(rating: InverterRating, kw: number): number {
  if (kw < rating.noVarsBelowKw || (kw === 0 && rating.varsNeedPower)) return 0;
  return kw < rating.fullVarsFromKw ? kw / rating.fullVarsFromKw : 1;
}
