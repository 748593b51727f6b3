import { type DerConfig, roleHasBattery } from '@sunkeel/contracts';
import { invertersOf } from './inverters-of.js';
import { NO_WATCHDOG, watchdogOf } from './profiles/profile-driver.js';
import { tooSlowForLimit } from './speed.js';

/** What can be said against a DER's inverters without reaching them. A bad profile is an error. */
export function warningsOf(der: DerConfig): string[] {
  if (!der.sunspec && !der.inverters) return [];
  const battery = invertersOf(der).find(({ config }) => roleHasBattery(config.role));
  if (!battery) return [];
  const { config, profile } = battery;
  const unguarded = profile && watchdogOf(config, profile) === Infinity && !config.allowNoWatchdog;
  const warnings = [
    unguarded ? `The battery of ${der.id} will not be driven: ${NO_WATCHDOG}.` : null,
    tooSlowForLimit(der),
  ];
  return warnings.filter((warning) => warning !== null);
}
