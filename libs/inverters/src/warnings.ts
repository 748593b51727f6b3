import {
  type DerConfig,
  minuteLimitPercent,
  roleHasBattery,
  roleHasPv,
  rulesOf,
} from '@sunkeel/contracts';
import { exportLimitKw } from '@sunkeel/rules';
import { NO_PROFILE_LIMIT } from './driver.js';
import { type Inverter, invertersOf, placeOf } from './inverters-of.js';
import { NO_WATCHDOG, watchdogOf } from './profiles/profile-driver.js';
import { tooSlowForLimit } from './speed.js';

/** What can be said against a DER's inverters without reaching them. A bad profile is an error. */
export function warningsOf(der: DerConfig): string[] {
  if (!der.sunspec && !der.inverters) return [];
  const inverters = invertersOf(der);
  const battery = inverters.find(({ config }) => roleHasBattery(config.role));
  const metered = inverters.some(({ config }) => config.role === 'meter');
  const unlimitable = inverters.filter(({ config, profile }) => profile && roleHasPv(config.role));
  return [
    ...(battery ? batteryWarnings(der, battery) : []),
    ...(exportLimitKw(rulesOf(der)) !== null && !metered ? [noMeter(der.id)] : []),
    ...(der.curtailment ? unlimitable : []).map((inverter) =>
      cannotBeLimited(der.id, placeOf(inverter), NO_PROFILE_LIMIT),
    ),
  ];
}

export function noMeter(id: string): string {
  return (
    `${id} has an export rule and no device with "role: meter". No load is then assumed, so all ` +
    'of its output counts as export.'
  );
}

export function cannotBeLimited(id: string, place: string, cause: string): string {
  return `${id} has "curtailment", but its PV at ${place} cannot be limited: ${cause}.`;
}

function batteryWarnings(der: DerConfig, { config, profile }: Inverter): string[] {
  const unguarded = profile && watchdogOf(config, profile) === Infinity && !config.allowNoWatchdog;
  const warnings = [
    unguarded ? `The battery of ${der.id} will not be driven: ${NO_WATCHDOG}.` : null,
    tooSlowForLimit({ ...der, rampLimitPercentPerMinute: minuteLimitPercent(der) }),
  ];
  return warnings.filter((warning) => warning !== null);
}
