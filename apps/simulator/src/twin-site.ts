import { InputError, type Site, type SiteInput } from '@sunkeel/contracts';
import { pmuPlacesOf } from '@sunkeel/feeder';
import { channelsOf } from './devices/pmu.js';
import type { LiveTwin } from './plant/twin-plant.js';
import type { ReferenceSiteOptions } from './reference-site.js';
import { playedDer, type Wiring, wiringOf } from './wiring.js';

/** The phases of each PMU, by its id: the zones' first. */
export function twinPmus({ site, scenario }: LiveTwin): Map<string, string[]> {
  return new Map(
    pmuPlacesOf(site, scenario).map(({ id, line, bus }) => {
      const { nodes } = line.terminals.find((terminal) => terminal.bus === bus.name)!;
      return [id, ['a', 'b', 'c'].filter((_, n) => nodes.includes(n + 1))];
    }),
  );
}

/** A deployment's site that meters and controls the twin. It takes a port for each of its PMUs. */
export function twinSite(twin: LiveTwin, options: ReferenceSiteOptions): SiteInput {
  const { feederId, policy, host, pmuPorts, modbusPorts } = options;
  const phases = twinPmus(twin);
  const pmus = [...phases.keys()].map((id, n) => ({ id, host, port: pmuPorts[n], idcode: n + 1 }));
  const zones = twin.site.zones.map(({ id, pmu, der }, n) => {
    const own = phases.get(pmu.id)!;
    // The pdc adds up a line of two phases as two lines of one.
    const lines = (own.length === 3 ? [own] : own.map((phase) => [phase])).map((group) => ({
      pmu: pmu.id,
      ...channelsOf(group),
      singlePhase: group.length === 1,
    }));
    const [pv, battery] = [1, 2].map((unitId) => ({ host, port: modbusPorts[n], unitId }));
    return { id, lines, der: { ...der, sunspec: { pv, battery } } };
  });
  return { pmus, feeders: [{ id: feederId, policy, mode: 'automatic', zones }] };
}

/** Pairs the site's zones with the twin's in order, and its other PMUs by id. */
export function wireTwin(
  site: Site,
  twin: LiveTwin,
): Wiring & { twin: LiveTwin; pmuIds: string[] } {
  const phases = twinPmus(twin);
  const own = twin.site.zones;
  const zones = site.feeders.flatMap((feeder) => feeder.zones);
  if (zones.length !== own.length) {
    throw new InputError(`The site has ${zones.length} zones, and the twin has ${own.length}.`);
  }
  const pmuIds: string[] = [];
  const wiring = wiringOf(site, {
    framesPerSecond: twin.scenario.framesPerSecond,
    nominalHz: twin.site.model.circuit.frequencyHz,
    phasesOf: (pmu, zone) => {
      const id = zone === null ? pmu : own[zone].pmu.id;
      pmuIds.push(id);
      if (phases.has(id)) return phases.get(id)!;
      throw new InputError(
        `The PMU "${id}" bounds no zone, so the twin's site must give its line.`,
      );
    },
  });
  const rated = own.map((zone, n) => ({
    ...zone,
    der: { ...playedDer(zones[n]), id: zone.der.id },
  }));
  return { ...wiring, pmuIds, twin: { ...twin, site: { ...twin.site, zones: rated } } };
}
