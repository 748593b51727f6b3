import { dirname } from 'node:path';
import {
  type GatewayConfig,
  parseGatewayConfig,
  parseSite,
  placesOf,
  type Site,
} from '@sunkeel/contracts';
import { anchorProfiles } from '@sunkeel/inverters';
import { loadYaml } from '@sunkeel/text-files';

export const IF_EMPTY = ' "sunkeel init" writes one to start from.';

export function loadSite(file: string): Site {
  return loadYaml(file, (document) => parseSite(document, file), IF_EMPTY);
}

/** A site file, or a gateway's own file. */
export function loadGatewayConfig(file: string): GatewayConfig {
  const config = loadYaml(file, (document) => parseGatewayConfig(document, file), IF_EMPTY);
  for (const { zone } of placesOf(config.site).values()) anchorProfiles(zone.der, dirname(file));
  return config;
}
