import type { ZoneReading } from '../frame.js';
import type { ZoneSettings } from './zone-settings.js';

/**
 * What solar power is read from, best first: PV telemetry, the PMUs with the battery's power added
 * back, or the PMUs alone.
 */
export type Source = 'pv' | 'battery' | 'pmu';

/** One sample, split into weather and everything else. Only differences of its levels have meaning. */
export interface SplitSample {
  timeMs: number;
  source: Source;
  solarKw: number;
  /** Reactive power without the steps of switching. */
  smoothKvar: number;
  loadKw: number;
  /** The DER's output, where telemetry gives it. */
  derKw: number;
  pKw: number;
  qKvar: number;
  /** The telemetry in use, and when it was last fresh. */
  pv: Held | null;
  battery: Held | null;
  /** The median change of reactive power from one sample to the next. */
  jitterKvar: number;
}

interface Held {
  kw: number;
  timeMs: number;
}

/** A reactive step of this many median changes is about six standard deviations. */
const STEP_IN_MEDIANS = 9;

/** Levels advance by differences, so neither a long gap nor a change of source makes a jump. */
export function separate(
  scales: ZoneSettings,
  last: SplitSample | null,
  timeMs: number,
  reading: ZoneReading,
): SplitSample {
  const { pKw, qKvar } = reading;
  const pv = held(scales, last?.pv ?? null, timeMs, reading.pvKw);
  const battery = held(scales, last?.battery ?? null, timeMs, reading.batteryKw);
  const next: SplitSample = {
    timeMs,
    source: pv ? 'pv' : battery ? 'battery' : 'pmu',
    solarKw: last?.solarKw ?? 0,
    smoothKvar: last?.smoothKvar ?? 0,
    loadKw: last?.loadKw ?? 0,
    derKw: last?.derKw ?? 0,
    pKw,
    qKvar,
    pv,
    battery,
    jitterKvar: last?.jitterKvar ?? scales.gateKw / 50,
  };
  if (last === null || timeMs - last.timeMs > scales.bridgeMs) return next;

  const dP = pKw - last.pKw;
  const dQ = qKvar - last.qKvar;
  const dPv = pv && last.pv ? pv.kw - last.pv.kw : null;
  const dBattery = battery && last.battery ? battery.kw - last.battery.kw : null;
  // An inverter near unity power factor moves no reactive power; switched load does.
  const switched =
    Math.abs(dQ) > scales.settings.reactiveRatio * Math.abs(dP) &&
    Math.abs(dQ) > STEP_IN_MEDIANS * last.jitterKvar;

  if (dPv !== null) next.solarKw += dPv;
  else if (!switched) next.solarKw += -dP / scales.efficiency - (dBattery ?? 0);

  if (dPv !== null && dBattery !== null) {
    const dDer = scales.efficiency * (dPv + dBattery);
    next.derKw += dDer;
    next.loadKw += dP + dDer;
  } else if (switched) next.loadKw += dP;

  if (!switched) next.smoothKvar += dQ;
  next.jitterKvar = towardsMedian(last.jitterKvar, Math.abs(dQ), scales.gateKw / 200, 0.01);
  return next;
}

function held(
  scales: ZoneSettings,
  last: Held | null,
  timeMs: number,
  kw: number | null,
): Held | null {
  if (kw !== null && Number.isFinite(kw)) return { kw, timeMs };
  return last && timeMs - last.timeMs < scales.bridgeMs ? last : null;
}

/** A running median that needs no history: a small step up or down for each value. */
export function towardsMedian(median: number, value: number, floor: number, rate: number): number {
  return Math.max(value > median ? median * (1 + rate) : median / (1 + rate), floor);
}
