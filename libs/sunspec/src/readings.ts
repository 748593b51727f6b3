import type { SunSpecDevice } from './discovery.js';
import { decode } from './encoding.js';
import {
  AC_MEASUREMENT,
  BASIC_STORAGE,
  BATTERY_BASE,
  CAPACITY,
  CONTROL_SOURCE,
  DER_CONTROL,
  type Model,
  SINGLE_PHASE_INVERTER,
  SPLIT_PHASE_INVERTER,
  STORAGE_CAPACITY,
  THREE_PHASE_INVERTER,
} from './models.js';

const POWER_MODELS = [
  AC_MEASUREMENT,
  THREE_PHASE_INVERTER,
  SPLIT_PHASE_INVERTER,
  SINGLE_PHASE_INVERTER,
];
const CHARGE_MODELS = [STORAGE_CAPACITY, BATTERY_BASE, BASIC_STORAGE];

/** What the device itself allows. Null where it does not say. */
export interface Ratings {
  chargeKw: number | null;
  dischargeKw: number | null;
  /** What 100 % of a percent set-point means. */
  fullScaleKw: number | null;
  minSoc: number | null;
  maxSoc: number | null;
}

/** Every point is optional, so a model that is present may still not have the value. */
async function firstValue<Name extends string>(
  device: SunSpecDevice,
  models: Model<Name>[],
  name: Name,
): Promise<number | null> {
  for (const model of models) {
    const value = device.has(model) ? decode(await device.read(model), model.points[name]) : null;
    if (value !== null) return value;
  }
  return null;
}

function kilo(watts: number | null): number | null {
  return watts === null ? null : watts / 1000;
}

function fraction(percent: number | null): number | null {
  return percent === null || percent > 100 ? null : percent / 100;
}

/** AC power, positive when generating or discharging. */
export async function readPowerKw(device: SunSpecDevice): Promise<number | null> {
  return kilo(await firstValue(device, POWER_MODELS, 'W'));
}

/** State of charge, from 0 to 1. */
export async function readSoc(device: SunSpecDevice): Promise<number | null> {
  return fraction(await firstValue<'SoC'>(device, CHARGE_MODELS, 'SoC'));
}

export async function readLocalControl(device: SunSpecDevice): Promise<boolean> {
  return (await firstValue(device, [DER_CONTROL], 'LocRemCtl')) === CONTROL_SOURCE.local;
}

export async function readRatings(device: SunSpecDevice): Promise<Ratings> {
  const capacity = device.has(CAPACITY) ? await device.read(CAPACITY) : [];
  const battery = device.has(BATTERY_BASE) ? await device.read(BATTERY_BASE) : [];
  const { WMaxRtg, WMax, WChaRteMaxRtg, WDisChaRteMaxRtg } = CAPACITY.points;
  const maxW = decode(capacity, WMax) ?? decode(capacity, WMaxRtg);
  const within = (watts: number | null): number | null =>
    kilo(watts === null ? maxW : Math.min(watts, maxW ?? Infinity));
  return {
    chargeKw: within(decode(capacity, WChaRteMaxRtg)),
    dischargeKw: within(decode(capacity, WDisChaRteMaxRtg)),
    fullScaleKw: kilo(maxW),
    minSoc: fraction(decode(battery, BATTERY_BASE.points.SoCMin)),
    maxSoc: fraction(decode(battery, BATTERY_BASE.points.SoCMax)),
  };
}
