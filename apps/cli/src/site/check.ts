import { dirname } from 'node:path';
import {
  counted,
  InputError,
  placesOf,
  printable,
  ruleWarnings,
  type Site,
} from '@sunkeel/contracts';
import { loadProfile, looksLikeProfile, namesFile, warningsOf } from '@sunkeel/inverters';
import { loadYaml } from '@sunkeel/text-files';
import { warn } from '../printing.js';
import { warnOfClosedFiles } from './container-access.js';
import { IF_EMPTY, loadGatewayConfig } from './site-file.js';

export function check(file: string, { json }: { json?: boolean }): void {
  if (loadYaml(file, looksLikeProfile, IF_EMPTY)) return checkProfile(file, json);
  const { site, ownLimits } = loadGatewayConfig(file);
  checkInverters(site);
  if (!ownLimits) for (const text of site.feeders.flatMap(ruleWarnings)) warn(`Warning: ${text}`);
  if (ownLimits) {
    const { id } = site.feeders[0].zones[0].der!;
    const { topicPrefix } = site;
    if (json)
      return console.log(JSON.stringify({ topicPrefix, der: { id, ...ownLimits } }, null, 2));
    return console.log(`${file} is valid, for the gateway of ${id}.`);
  }
  warnOfClosedFiles(dirname(file));
  if (json) return console.log(JSON.stringify(site, null, 2));
  console.log(`${file} is valid, with ${counted(site.pmus.length, 'PMU stream')}.`);
  for (const { id, zones, policy, mode } of site.feeders) {
    console.log(`  Feeder ${id}: ${counted(zones.length, 'zone')}, policy ${policy}, mode ${mode}`);
  }
}

function checkProfile(file: string, json?: boolean): void {
  const profile = loadProfile(namesFile(file) ? file : `./${file}`);
  if (json) return console.log(JSON.stringify(profile, null, 2));
  const { name, pvWatts, batteryWatts, watchdogSeconds } = profile;
  const watchdog =
    watchdogSeconds === 'none' ? 'no watchdog' : `a watchdog of ${watchdogSeconds} s`;
  const parts = [pvWatts && 'reads PV', batteryWatts && `drives a battery with ${watchdog}`];
  const does = parts.filter(Boolean).join(' and ');
  console.log(`${file} is a valid profile, for ${printable(name)}. It ${does}.`);
}

/** Reads every DER's profiles, and lists the errors of all of them. */
function checkInverters(site: Site): void {
  const errors = new Set<string>();
  for (const { zone } of placesOf(site).values()) {
    try {
      for (const warning of warningsOf(zone.der)) warn(`Warning: ${warning}`);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      errors.add(error.message);
    }
  }
  if (errors.size > 0) throw new InputError([...errors].join('\n'));
}
