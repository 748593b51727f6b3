import type { Problem } from './problems.js';
import type { Site } from './site.js';

/** What is wrong between the zones' lines and the PMUs that they name. */
export function* meteringProblems(site: Site): Generator<Problem> {
  const pmus = new Set(site.pmus.map((pmu) => pmu.id));
  for (const [f, feeder] of site.feeders.entries()) {
    for (const [z, zone] of feeder.zones.entries()) {
      for (const [l, line] of zone.lines.entries()) {
        if (!pmus.has(line.pmu)) {
          const path = ['feeders', f, 'zones', z, 'lines', l, 'pmu'];
          yield { path, message: `no PMU has the id "${line.pmu}"` };
        }
      }
    }
  }
}
