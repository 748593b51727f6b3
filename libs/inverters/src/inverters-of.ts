import { resolve } from 'node:path';
import {
  type DerConfig,
  roleHasBattery,
  roleHasPv,
  InputError,
  type InverterConfig,
  type InverterRole,
} from '@sunkeel/contracts';
import { addressOf, MODBUS_PORT } from './modbus/connection.js';
import { loadProfile, namesFile } from './profiles/load-profile.js';
import type { Profile } from './profiles/profile-schema.js';

/** The keys of a DER that its equipment needs. */
export type EquippedDer = Pick<
  DerConfig,
  'id' | 'pvKw' | 'batteryKw' | 'sunspec' | 'inverters' | 'response' | 'cycleSeconds'
>;

/** One device, with its profile read and the gaps in its configuration filled. */
export interface Inverter {
  config: InverterConfig & { role: InverterRole; unitId: number };
  /** Null for SunSpec. */
  profile: Profile | null;
}

export function placeOf({ config }: Inverter): string {
  return `${addressOf(config)} unit ${config.unitId}`;
}

/** The DER's devices, from either of the keys that can name them. At most one has a battery, and one is the meter. */
export function invertersOf(der: EquippedDer): Inverter[] {
  const inverters = configsOf(der).map(inverterOf);
  const refuse = (cause: string): never => {
    throw new InputError(`The DER "${der.id}" ${cause}.`);
  };
  const batteries = inverters.filter(({ config }) => roleHasBattery(config.role)).length;
  if (batteries === 0 && der.batteryKw > 0) refuse('has no battery among its inverters');
  if (batteries > 1) {
    refuse(`has ${batteries} batteries, and a gateway drives one. Give the others "role: pv"`);
  }
  if (!inverters.some(({ config }) => roleHasPv(config.role))) {
    refuse('has no PV among its inverters. Add its PV inverter or a meter, with "role: pv"');
  }
  const meters = inverters.filter(({ config }) => config.role === 'meter');
  if (meters.length > 1) {
    refuse(`has ${meters.length} devices with "role: meter", and a gateway reads one`);
  }
  // Some inverters show their meter on their own unit, so the meter may share a place.
  const places = inverters.filter((each) => !each.profile && !meters.includes(each)).map(placeOf);
  const twice = places.find((place, n) => places.indexOf(place) < n);
  if (twice) refuse(`names ${twice} twice. A hybrid is named once, with "role: hybrid"`);
  return inverters;
}

export function inverterOf(given: InverterConfig): Inverter {
  const profile = given.profile === undefined ? null : loadProfile(given.profile);
  const has = profile && (!profile.batteryWatts ? 'pv' : profile.pvWatts ? 'hybrid' : 'battery');
  const role = given.role ?? has ?? 'hybrid';
  if (has !== null && has !== 'hybrid' && role !== has) {
    const lacks = has === 'pv' ? 'battery' : 'PV';
    throw new InputError(
      `The profile ${given.profile} has no ${lacks}, so its role is not ${role}.`,
    );
  }
  return { profile, config: { port: MODBUS_PORT, unitId: 1, ...profile?.link, ...given, role } };
}

/** Makes the paths of profiles independent of the working folder. `folder` is the site file's. */
export function anchorProfiles(der: Pick<DerConfig, 'inverters'>, folder: string): void {
  for (const inverter of der.inverters ?? []) {
    const { profile } = inverter;
    if (profile !== undefined && namesFile(profile)) inverter.profile = resolve(folder, profile);
  }
}

function configsOf({ id, sunspec, inverters }: EquippedDer): InverterConfig[] {
  if (inverters) return inverters;
  if (!sunspec) {
    throw new InputError(
      `The DER "${id}" has no "sunspec" key and no "inverters" key, so the gateway cannot find its inverters.`,
    );
  }
  const { pv, battery } = sunspec;
  if (!battery) return [{ ...pv, role: 'pv' }];
  if (addressOf(pv) === addressOf(battery) && pv.unitId === battery.unitId) {
    return [{ ...pv, ...battery, role: 'hybrid' }];
  }
  return [
    { ...pv, role: 'pv' },
    { ...battery, role: 'battery' },
  ];
}
