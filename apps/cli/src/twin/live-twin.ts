import { InputError } from '@sunkeel/contracts';
import { parseScenario } from '@sunkeel/feeder';
import type { LiveTwin } from '../../../simulator/src/index.js';
import type { TwinFlags } from '../flags.js';
import { loadScenario, twinSiteOf } from './twin-site.js';

export interface LiveTwinFlags extends TwinFlags {
  scenario?: string;
  seed?: number;
}

/** What the simulator plays in place of its reference plant, if the flags ask for a twin. */
export function liveTwinOf(flags: LiveTwinFlags): LiveTwin | undefined {
  if ((flags.feeder ?? flags.site ?? flags.scenario) === undefined) return undefined;
  const site = twinSiteOf(flags);
  if (flags.scenario === undefined) {
    return { site, scenario: parseScenario(site, { seconds: 1, sky: 'clouds', seed: flags.seed }) };
  }
  const scenario = loadScenario(flags.scenario, site, flags.seed);
  for (const [n, each] of scenario.disturbances.entries()) {
    if (each.kind !== 'battery-rate' || !each.commanded) continue;
    const taken = site.zones.find(({ der }) => each.batteries?.includes(der.id) ?? true);
    if (!taken) continue;
    throw new InputError(
      `${flags.scenario}: disturbances[${n}] commands ${taken.der.id}, which live takes its ` +
        "commands from its gateway. Name only the scenario's own batteries.",
    );
  }
  return { site, scenario };
}
