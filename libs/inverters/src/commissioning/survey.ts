import type { InverterRole } from '@sunkeel/contracts';
import { AC_CONTROLS, readDcInputs, readSoc, roleOfName, SunSpecDevice } from '@sunkeel/sunspec';
import type { Device } from '../device.js';
import type { DeviceFacts, Measurement } from '../driver.js';
import { placeOf } from '../inverters-of.js';
import type { UnitPort } from '../modbus/modbus-link.js';

/** One device as it is found, from reads alone. */
export interface DeviceSurvey extends DeviceFacts, Measurement {
  place: string;
  role: InverterRole;
  /** Why its battery cannot be driven. */
  unable: string | null;
  /** Null for none, or no battery. */
  watchdogSeconds: number | null;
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
  const [startMs, before] = [performance.now(), link.requests];
  const measurement = await device.read();
  const requests = link.requests - before;
  const { role } = inverter.config;
  const guarded = role !== 'pv' && driver.unable === null && driver.watchdogSeconds < Infinity;
  return {
    place: placeOf(inverter),
    role,
    ...facts,
    ...measurement,
    unable: driver.unable,
    watchdogSeconds: guarded ? driver.watchdogSeconds : null,
    requests,
    requestSeconds: (performance.now() - startMs) / 1000 / requests,
  };
}
