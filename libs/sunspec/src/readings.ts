import type { SunSpecDevice } from './discovery.js';
import { type Block, decode, scaleOf } from './encoding.js';
import {
  AC_MEASUREMENT,
  BASIC_SETTINGS,
  BASIC_STORAGE,
  BATTERY_BASE,
  CAPACITY,
  CHARGE_STATUS,
  CONTROL_SOURCE,
  DER_CONTROL,
  INVERTERS,
  METERS,
  type Model,
  NAMEPLATE,
  type Point,
  STORAGE_CAPACITY,
} from './models.js';

const POWER_MODELS: Model<'W'>[] = [AC_MEASUREMENT, ...INVERTERS];

/** What the device itself allows. Null where it does not say. */
export interface Ratings {
  chargeKw: number | null;
  dischargeKw: number | null;
  /** What 100 % of a percent set-point means. */
  fullScaleKw: number | null;
  minSoc: number | null;
  maxSoc: number | null;
}

/** The size of the device. Null where it does not say. */
export interface Nameplate {
  acKw: number | null;
  batteryKwh: number | null;
}

/** Empty where the device lacks the model, so that each of its points decodes as null. */
async function blockOf(device: SunSpecDevice, model: Model): Promise<Block> {
  return device.has(model) ? device.read(model) : [];
}

/** Every point is optional, so a model that is present may still not have the value. */
export async function readPoint(
  device: SunSpecDevice,
  model: Model,
  point: Point,
): Promise<number | null> {
  return decode(await blockOf(device, model), point);
}

async function firstPowerKw(device: SunSpecDevice, models: Model<'W'>[]): Promise<number | null> {
  for (const model of models) {
    const watts = await readPoint(device, model, model.points.W);
    if (watts !== null) return watts / 1000;
  }
  return null;
}

function fraction(percent: number | null): number | null {
  return percent === null || percent > 100 ? null : percent / 100;
}

/** The lowest, in thousands. A rating of 0 is one that the device does not know. */
function lowestKilo(...ratings: (number | null)[]): number | null {
  const known = ratings.filter((rating): rating is number => rating !== null && rating > 0);
  return known.length === 0 ? null : Math.min(...known) / 1000;
}

/** AC power, positive when generating or discharging. */
export function readPowerKw(device: SunSpecDevice): Promise<number | null> {
  return firstPowerKw(device, POWER_MODELS);
}

export function isOnlyMeter(device: SunSpecDevice): boolean {
  const hasAny = (models: Model[]): boolean => models.some((model) => device.has(model));
  return hasAny(METERS) && !hasAny(POWER_MODELS);
}

/** The power of a unit that is a meter and no inverter. Its sign differs by maker. */
export async function readMeterKw(device: SunSpecDevice): Promise<number | null> {
  return isOnlyMeter(device) ? firstPowerKw(device, METERS) : null;
}

/**
 * What a meter at the connection point sends to the grid. SunSpec leaves the sign open, and most
 * meters count an import as positive. The meter may follow an inverter in the same chain of models.
 */
export async function readExportKw(device: SunSpecDevice): Promise<number | null> {
  const importKw = await firstPowerKw(device, METERS);
  return importKw === null ? null : 0 - importKw;
}

/** Whether the device has an AC power at other times. Many say "not implemented" all night. */
export async function givesPowerWhenAwake(device: SunSpecDevice): Promise<boolean> {
  // W is mandatory in the inverter models. In 701 its scale factor shows that it is meant to be there.
  if (INVERTERS.some((model) => device.has(model))) return true;
  return scaleOf(await blockOf(device, AC_MEASUREMENT), AC_MEASUREMENT.points.W) !== null;
}

/** State of charge, from 0 to 1. */
export async function readSoc(device: SunSpecDevice): Promise<number | null> {
  // Model 713 also says 0 where it knows of no storage, so another model may know better.
  const of713 = await readPoint(device, STORAGE_CAPACITY, STORAGE_CAPACITY.points.SoC);
  if (of713) return fraction(of713);
  return fraction(
    (await readPoint(device, BATTERY_BASE, BATTERY_BASE.points.SoC)) ??
      (await readPoint(device, BASIC_STORAGE, BASIC_STORAGE.points.ChaState)) ??
      of713,
  );
}

/** 1 while discharging, -1 while charging and otherwise 0, by model 124. Null if it does not say. */
export async function readDirection(device: SunSpecDevice): Promise<number | null> {
  const status = await readPoint(device, BASIC_STORAGE, BASIC_STORAGE.points.ChaSt);
  if (status === null) return null;
  return status === CHARGE_STATUS.discharging ? 1 : status === CHARGE_STATUS.charging ? -1 : 0;
}

export async function readLocalControl(device: SunSpecDevice): Promise<boolean> {
  const source = await readPoint(device, DER_CONTROL, DER_CONTROL.points.LocRemCtl);
  return source === CONTROL_SOURCE.local;
}

export async function readRatings(device: SunSpecDevice): Promise<Ratings> {
  const capacity = await pointsOf(device, CAPACITY);
  const battery = await pointsOf(device, BATTERY_BASE);
  const storage = await pointsOf(device, BASIC_STORAGE);
  const nameplate = await pointsOf(device, NAMEPLATE);
  const maxW = capacity.WMax || capacity.WMaxRtg;
  const bothWays = [maxW, storage.WChaMax];
  return {
    chargeKw: lowestKilo(
      ...bothWays,
      capacity.WChaRteMaxRtg,
      capacity.WChaRteMax,
      battery.WChaRteMax,
      nameplate.MaxChaRte,
    ),
    dischargeKw: lowestKilo(
      ...bothWays,
      capacity.WDisChaRteMaxRtg,
      capacity.WDisChaRteMax,
      battery.WDisChaRteMax,
      nameplate.MaxDisChaRte,
      nameplate.WRtg,
    ),
    fullScaleKw: lowestKilo(maxW),
    minSoc: fraction(battery.SoCMin ?? storage.MinRsvPct),
    maxSoc: fraction(battery.SoCMax || null),
  };
}

/** What 100 % of an output limit means: the maximum power as it is set, or else as it is rated. */
export async function readFullScaleKw(device: SunSpecDevice): Promise<number | null> {
  const capacity = await pointsOf(device, CAPACITY);
  return lowestKilo(
    capacity.WMax ||
      (await pointsOf(device, BASIC_SETTINGS)).WMax ||
      capacity.WMaxRtg ||
      (await pointsOf(device, NAMEPLATE)).WRtg,
  );
}

export async function readNameplate(device: SunSpecDevice): Promise<Nameplate> {
  const nameplate = await pointsOf(device, NAMEPLATE);
  const energies = [await pointsOf(device, STORAGE_CAPACITY), await pointsOf(device, BATTERY_BASE)];
  return {
    acKw: lowestKilo((await pointsOf(device, CAPACITY)).WMaxRtg, nameplate.WRtg),
    batteryKwh: lowestKilo(nameplate.WHRtg, ...energies.map(({ WHRtg }) => WHRtg)),
  };
}

async function pointsOf<Name extends string>(
  device: SunSpecDevice,
  model: Model<Name>,
): Promise<Record<Name, number | null>> {
  const block = await blockOf(device, model);
  const points = Object.entries<Point>(model.points);
  const values = points.map(([name, point]) => [name, decode(block, point)]);
  return Object.fromEntries(values) as Record<Name, number | null>;
}
