import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { type DerConfig, InputError } from '@sunkeel/contracts';
import {
  BUILT_IN_PLACEMENT,
  builtInFeeder,
  type FeederModel,
  parseScenario,
  placementAroundPv,
  placeSite,
  type TwinScenario,
  type TwinSite,
} from '@sunkeel/feeder';
import { loadYaml } from '@sunkeel/text-files';
// Not through the library's index, which would load the services' framework for a study.
import { PACKAGE_ROOT } from '../../../../libs/platform/src/service/package.js';
import type { TwinFlags } from '../flags.js';
import { warn } from '../printing.js';
import { loadFeeder } from './dss-files.js';

const IEEE_123_SITE = join(PACKAGE_ROOT, 'infra/sites/twin/ieee123.yaml');
const MANUAL = join(PACKAGE_ROOT, 'docs/twin.md');

/** Hints and docs name the examples as `infra/…`, which must work from any folder. */
function hereOrPackaged(file: string): string {
  const packaged = join(PACKAGE_ROOT, file);
  return file.startsWith('infra/') && !existsSync(file) && existsSync(packaged) ? packaged : file;
}
const IEEE_123_HEADS = [
  ['72', '76'],
  ['97', '197'],
  ['18', '21'],
];

/** The feeder and site that the flags name. The keys of `given` override every zone's DER's. */
export function twinSiteOf({ feeder, site }: TwinFlags, given: Partial<DerConfig> = {}): TwinSite {
  const model = feeder === undefined ? builtInFeeder() : loadFeeder(feeder);
  const file = site ?? (hasPaperZones(model) ? IEEE_123_SITE : undefined);
  if (file !== undefined) {
    return loadYaml(hereOrPackaged(file), (document) => {
      if (document instanceof Object && 'feeders' in document) {
        throw new InputError(
          `it is a site file. --site takes a placement file, which puts zones on lines (${MANUAL})`,
        );
      }
      return placeSite(model, document, file, given);
    });
  }
  if (feeder === undefined) return placeSite(model, BUILT_IN_PLACEMENT, 'The site', given);

  const placement = placementAroundPv(model);
  if (!placement) throw siteIsNeeded(feeder, model);
  const placed = placeSite(model, placement, feeder, given);
  const zones = placed.zones.map(({ id, pmu }) => `${id} behind line ${pmu.line.name}`);
  warn(`Zones around the feeder's own PV systems: ${zones.join(', ')}. --site chooses others.`);
  return placed;
}

function hasPaperZones({ buses }: FeederModel): boolean {
  return IEEE_123_HEADS.every(([from, to]) => buses.get(to)?.parent?.name === from);
}

function siteIsNeeded(feeder: string, { circuit }: FeederModel): InputError {
  const line = circuit.branches.find(({ kind }) => kind === 'line')?.name ?? 'NAME';
  return new InputError(
    [
      `${feeder} has no PV system behind a line, so its zones and DERs need --site FILE, a placement file such as:`,
      '  zones:',
      `    - { id: z1, line: ${JSON.stringify(line)}, der: { pvKw: 200 } }`,
      `A zone is all that its line feeds. ${MANUAL} has every key.`,
    ].join('\n'),
  );
}

export function loadScenario(file: string, site: TwinSite, seed?: number): TwinScenario {
  const scenario = loadYaml(hereOrPackaged(file), (document) =>
    parseScenario(site, document, file),
  );
  return { ...scenario, seed: seed ?? scenario.seed };
}
