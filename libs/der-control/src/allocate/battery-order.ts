import { clamp, type DerConfig, type Policy } from '@sunkeel/contracts';
import type { Constraint } from '../bound/band.js';
import type { Bounds } from '../bound/bounds.js';
import { type CountedLoad, isRampingOut } from '../bound/letting-go.js';
import type { ControlInput } from '../cycle.js';
import type { PlantEstimate } from '../estimate/plant-estimate.js';
import type { Setpoint, SetpointLimit } from '../setpoint.js';
import type { Wish } from '../wish/wish.js';
import {
  chargingKw,
  dischargingKw,
  highestSoc,
  lowestSoc,
  withinLimits,
} from './battery-limits.js';

/** Of the PV rating: how much of a battery's charging a limit on the PV takes over at a time. */
export const HANDED_OVER = 0.01;
export const TARGET: Constraint = { limitedBy: 'target', rule: null };

/** The parts of a controller that its cycle works on. */
export interface Parts {
  der: DerConfig;
  policy: Policy;
  state: PlantEstimate;
  bounds: Bounds;
  load: CountedLoad;
  wish: Wish;
}

export interface BatteryOrder extends Setpoint {
  /** The id of the rule that bound the output, if one did. */
  rule: string | null;
  /** The output that the rules and the wish ask for. Null when the battery does not follow them. */
  outputKw: number | null;
  /** Whether the set-point gives that output. */
  reaches: boolean;
}

/** The battery's set-point in a cycle in which it is ours to drive. `heldKw` is the last one. */
export function orderBattery(
  parts: Parts,
  input: ControlInput,
  heldKw: number | null,
): BatteryOrder {
  const { pv, charge, tooSlow, forecastKw } = parts.state;
  const { mode, drivable = true } = input;
  if (mode === 'stop' || mode === 'rest') return leave(parts, mode === 'stop' ? 'stop' : null);
  if (pv.kw === null || tooSlow) return backOut(parts, input, 'unknown-pv');
  // A battery that is out of reach for a moment tells no charge, and still holds its set-point.
  if (charge.soc === null || (drivable && !charge.known))
    return backOut(parts, input, 'unknown-soc');

  const order = parts.policy === 'paper' ? followAverage(parts, input) : keepRules(parts, input);
  // A ramp-out is over when the output meets PV. It must not go on to guard the next cloud.
  const handedOver =
    order.limitedBy === 'export' && Math.abs(order.batteryKw) < HANDED_OVER * parts.der.pvKw;
  if (isRampingOut(mode) && (handedOver || order.batteryKw * (heldKw ?? 0) <= 0)) {
    parts.wish.pause();
    return unbound({ batteryKw: 0, limitedBy: null });
  }
  const setpoint = withinLimits(parts.der, order, forecastKw, charge.readSoc, input.deviceLimits);
  if (setpoint.batteryKw === order.batteryKw) return order;
  return { ...order, ...setpoint, reaches: false };
}

/** The order for a cycle in which the battery follows no wish. */
export function leave({ wish, state }: Parts, limitedBy: SetpointLimit | null): BatteryOrder {
  wish.skip(state.pv.kw === null ? null : state.forecastKw);
  return unbound({ batteryKw: 0, limitedBy });
}

/** A dispatcher keeps the reserve for its feeder, and a battery that ramps out needs none. */
export function keepsReserve({ mode = 'drive', target }: ControlInput): boolean {
  return mode === 'drive' && !target;
}

function unbound({ batteryKw, limitedBy }: Setpoint): BatteryOrder {
  return { batteryKw, limitedBy, rule: null, outputKw: null, reaches: false };
}

function followAverage({ state, bounds, wish }: Parts, input: ControlInput): BatteryOrder {
  const outputKw = wish.published(input, state.forecastKw, state.battery.kw, bounds.runDownKw);
  return unbound({ batteryKw: outputKw - state.forecastKw, limitedBy: null });
}

function keepRules({ der, state, bounds, load, wish }: Parts, input: ControlInput): BatteryOrder {
  const { battery, forecastKw } = state;
  const { deviceLimits: device } = input;
  const { reserve } = bounds;
  const soc = state.charge.soc!;
  const minSoc = lowestSoc(der, device);
  const usableKwh = (highestSoc(der, device) - minSoc) * der.batteryKwh;
  reserve.update((soc - minSoc) * der.batteryKwh, usableKwh, state.pv.kw!, battery.kw);
  if (input.baseKw) reserve.stayHere();

  const band = bounds.byRules(
    load.kw,
    state.forecastChangeKw,
    forecastKw / der.pvKw,
    battery.errorKw,
  );
  if (keepsReserve(input)) reserve.narrow(band);

  const askedKw = input.baseKw || reserve.givingBackKw;
  const baseKw =
    askedKw &&
    clamp(
      askedKw,
      -Math.min(chargingKw(der, soc, device), Math.max(forecastKw, 0)),
      dischargingKw(der, soc, device),
    );
  const wishKw = wish.next(input, forecastKw, baseKw, battery.kw, bounds);
  const outputKw = band.nearest(wishKw);
  const bound = band.binding(wishKw) ?? (input.target && wishKw !== forecastKw ? TARGET : null);
  const batteryKw = battery.model.setpointFor(outputKw - forecastKw);
  return {
    batteryKw,
    limitedBy: bound?.limitedBy ?? null,
    rule: bound?.rule ?? null,
    outputKw,
    reaches: true,
  };
}

/** When it cannot know enough to help, the battery's own power falls at the ramp limit. */
function backOut(parts: Parts, input: ControlInput, why: SetpointLimit): BatteryOrder {
  const { battery, charge, pv } = parts.state;
  const { bounds, load } = parts;
  const atRest = leave(parts, why);
  if (parts.policy === 'paper' || charge.soc === null) return atRest;
  const { plannedKw } = battery.model;
  const lessKw = plannedKw - clamp(plannedKw, -bounds.runDownKw, bounds.runDownKw);
  const mostKw = Math.max(bounds.byExport(load.kw).highKw - (pv.kw ?? 0), 0);
  const wish = { batteryKw: battery.model.setpointFor(Math.min(lessKw, mostKw)), limitedBy: why };
  return unbound(
    withinLimits(parts.der, wish, pv.kw ?? Infinity, charge.readSoc, input.deviceLimits),
  );
}
