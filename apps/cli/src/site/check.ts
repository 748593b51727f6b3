import { counted } from '@sunkeel/contracts';
import { loadGatewayConfig } from './site-file.js';

export function check(file: string, { json }: { json?: boolean }): void {
  const { site, ownLimits } = loadGatewayConfig(file);
  if (ownLimits) {
    const { id } = site.feeders[0].zones[0].der;
    const { topicPrefix } = site;
    if (json)
      return console.log(JSON.stringify({ topicPrefix, der: { id, ...ownLimits } }, null, 2));
    return console.log(`${file} is valid, for the gateway of ${id}.`);
  }
  if (json) return console.log(JSON.stringify(site, null, 2));
  console.log(`${file} is valid, with ${counted(site.pmus.length, 'PMU stream')}.`);
  for (const { id, zones, policy, mode } of site.feeders) {
    console.log(`  Feeder ${id}: ${counted(zones.length, 'zone')}, policy ${policy}, mode ${mode}`);
  }
}
