import { type InverterRole, roleHasBattery, roleHasPv } from '@sunkeel/contracts';
import {
  AC_CONTROLS,
  type LimitTimer,
  percentInForce,
  readDcInputs,
  readSoc,
  roleOfName,
  SunSpecDevice,
} from '@sunkeel/sunspec';
import type { Device } from '../device.js';
import { type DeviceFacts, type Driver, type Measurement, pvControlsOf } from '../driver.js';
import { placeOf } from '../inverters-of.js';
import type { UnitPort } from '../modbus/modbus-link.js';

/** How a device's PV can be limited. */
export interface LimitSurvey {
  /** Null where it cannot be, and `problem` says why. */
  model: 704 | 123 | null;
  problem: string | null;
  /** What 100 % means. */
  ratingKw: number | null;
  /** The limit that stands on it, or 100 for none. Null where it does not show that. */
  foundPercent: number | null;
  timer: LimitTimer;
  timerSeconds: number;
}

/** One device as it is found, from reads alone. */
export interface DeviceSurvey extends DeviceFacts, Measurement {
  place: string;
  role: InverterRole;
  /** Why its battery cannot be driven. */
  unable: string | null;
  /** Null for none, or no battery. */
  watchdogSeconds: number | null;
  /** Null for a battery or a meter. */
  pvLimit: LimitSurvey | null;
  /** What one reading of it takes. */
  requests: number;
  requestSeconds: number;
}

/** What a SunSpec unit seems to be. */
export async function guessRole(port: UnitPort): Promise<InverterRole> {
  const device = await SunSpecDevice.discover(port).catch(() => SunSpecDevice.discover(port));
  if ((await readSoc(device)) === null) return 'pv';
  const roles = (await readDcInputs(device)).map(({ name }) => roleOfName(name));
  const hasPv = roles.includes('pv') || (roles.includes(null) && !device.has(AC_CONTROLS));
  return hasPv ? 'hybrid' : 'battery';
}

export async function surveyOf(device: Device): Promise<DeviceSurvey> {
  const { driver, link, inverter } = device;
  // The first reading also connects and discovers, so the second is the one to time.
  await device.readWithRetry();
  const facts = await driver.describe();
  const { role } = inverter.config;
  const pvLimit = roleHasPv(role) ? await limitSurveyOf(driver) : null;
  const [startMs, before] = [performance.now(), link.requests];
  const measurement = await device.read();
  const requests = link.requests - before;
  const guarded =
    roleHasBattery(role) && driver.unable === null && driver.watchdogSeconds < Infinity;
  return {
    place: placeOf(inverter),
    role,
    ...facts,
    ...measurement,
    unable: driver.unable,
    watchdogSeconds: guarded ? driver.watchdogSeconds : null,
    pvLimit,
    requests,
    requestSeconds: (performance.now() - startMs) / 1000 / requests,
  };
}

async function limitSurveyOf(driver: Driver): Promise<LimitSurvey | null> {
  const { controls, problem, ratingKw } = await pvControlsOf(driver);
  const control = controls.at(0);
  if (!control && problem === null) return null;
  return {
    model: control?.model ?? null,
    problem,
    ratingKw,
    foundPercent: control?.shown.percent === undefined ? null : percentInForce(control.shown),
    timer: control?.timer ?? 'none',
    timerSeconds: driver.watchdogSeconds,
  };
}
