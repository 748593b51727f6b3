import { counted } from '@sunkeel/contracts';
import { loadSite } from './site-file.js';

export function check(file: string, { json }: { json?: boolean }): void {
  const site = loadSite(file);
  if (json) return console.log(JSON.stringify(site, null, 2));
  console.log(`${file} is valid, with ${counted(site.pmus.length, 'PMU stream')}.`);
  for (const { id, zones, policy, mode } of site.feeders) {
    console.log(`  Feeder ${id}: ${counted(zones.length, 'zone')}, policy ${policy}, mode ${mode}`);
  }
}
