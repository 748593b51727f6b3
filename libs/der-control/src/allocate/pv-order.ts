import type { Constraint } from '../bound/band.js';
import type { ControlInput } from '../cycle.js';
import { chargingKw } from './battery-limits.js';
import {
  type BatteryOrder,
  HANDED_OVER,
  keepsReserve,
  type Parts,
  TARGET,
} from './battery-order.js';
import type { PvLimiter } from './pv-limiter.js';

/** Of the PV rating, a second: a battery that is to take what a rising limit lets through can follow this. */
const FASTEST_RELEASE = 0.03;

export interface PvOrder {
  /** Null for no limit. */
  limitKw: number | null;
  /** What set the limit. */
  bound: Constraint | null;
}

export const NO_PV_ORDER: PvOrder = { limitKw: null, bound: null };

/**
 * Limits the PV for what the battery cannot take. A limit acts later than the battery, so it always
 * stands just above what the rules and the battery allow, and not only once it is needed.
 * `plannedKw` is the battery's power when the limit acts.
 */
export function orderPv(
  { der, state, bounds, load }: Parts,
  input: ControlInput,
  limiter: PvLimiter,
  { outputKw }: BatteryOrder,
  plannedKw: number,
): PvOrder {
  const { mode = 'drive', drivable = true, target } = input;
  if (mode === 'watch' || mode === 'stop') bounds.guard.noteUnlimited();
  if (mode === 'watch') return { limitKw: limiter.limitTo(Infinity), bound: null };
  const blind = state.pv.kw === null;
  const helps = outputKw !== null && drivable && mode === 'drive';
  const cycles = Math.max(limiter.delayCycles - state.settings.delayCycles, 1);
  const ceiling =
    mode === 'stop' || blind
      ? bounds.byExport(load.kw)
      : bounds.ceilingAhead(cycles, load.kw, outputKw, helps && keepsReserve(input));
  // At a shutdown, the limit takes over from a battery that stores the surplus over an export rule.
  const handsOver = mode === 'shut-down' && plannedKw < 0 && ceiling.highBy?.limitedBy === 'export';
  const keptKw = handsOver ? Math.max(-plannedKw - HANDED_OVER * der.pvKw, 0) : -plannedKw;
  const roomKw = helps ? chargingKw(der, state.charge.soc!, input.deviceLimits) : keptKw;
  const ownKw = ceiling.highKw + roomKw;
  const targetKw = (mode === 'drive' ? target?.pvLimitKw : undefined) ?? Infinity;
  // With no PV reading, nothing says how large a step a higher limit would let through.
  const blindKw = blind ? limiter.latestKw + bounds.runDownKw : Infinity;
  const riseKw = FASTEST_RELEASE * der.pvKw * state.settings.cycleSeconds;
  const mayBeHeld = state.pv.heldBack || (state.pv.afresh && limiter.ceilingKw(0) < Infinity);
  const gentleKw = helps && mayBeHeld ? limiter.latestKw + riseKw : blindKw;
  return {
    limitKw: limiter.limitTo(Math.min(ownKw, targetKw, gentleKw)),
    bound: targetKw < ownKw ? TARGET : ceiling.highBy,
  };
}
