import { type LineConfig, transportProblems } from './metering.js';
import type { Problem } from './problems.js';
import type { Site, ZoneConfig } from './site.js';

/** What is wrong with the PMUs, and between the zones' lines and the PMUs that they name. */
export function* meteringProblems(site: Site): Generator<Problem> {
  const senders = new Map<string, string>();
  for (const [p, pmu] of site.pmus.entries()) {
    yield* under(['pmus', p], transportProblems(pmu));
    if (pmu.listenPort === undefined) continue;
    const sender = `${pmu.listenPort} ${pmu.host} ${pmu.idcode}`;
    const twin = senders.get(sender);
    if (twin !== undefined) {
      const message = `"${twin}" has the same host, listenPort and IDCODE`;
      yield { path: ['pmus', p, 'idcode'], message };
    }
    senders.set(sender, pmu.id);
  }
  const pmus = new Set(site.pmus.map((pmu) => pmu.id));
  for (const [f, feeder] of site.feeders.entries()) {
    for (const [z, zone] of feeder.zones.entries()) {
      yield* under(['feeders', f, 'zones', z], zoneProblems(zone, pmus));
    }
  }
}

export function* under(parent: PropertyKey[], problems: Iterable<Problem>): Generator<Problem> {
  for (const { path, message } of problems) yield { path: [...parent, ...path], message };
}

function* zoneProblems(zone: ZoneConfig, pmus: Set<string>): Generator<Problem> {
  if (zone.meter === undefined && zone.lines.length === 0) {
    yield { path: ['lines'], message: 'needs at least one line, unless the zone has a meter' };
  }
  if (zone.meter !== undefined && zone.lines.length > 0) {
    yield { path: ['meter'], message: 'a zone has lines or a meter, not both' };
  }
  if (zone.meter === undefined && zone.meterSeconds !== undefined) {
    yield { path: ['meterSeconds'], message: 'has no meaning without a meter' };
  }
  for (const [l, line] of zone.lines.entries())
    yield* under(['lines', l], phasorProblems(line, pmus, true));
}

/** What is wrong with the phasors of a line or a terminal. */
export function* phasorProblems(
  line: LineConfig,
  pmus: Set<string>,
  hasCurrent: boolean,
): Generator<Problem> {
  const { voltage, current } = line;
  if (!pmus.has(line.pmu)) yield { path: ['pmu'], message: `no PMU has the id "${line.pmu}"` };
  if (voltage.length !== 1 && voltage.length !== 3) {
    yield { path: ['voltage'], message: 'must name three phases or one positive-sequence phasor' };
  } else if (hasCurrent && current.length !== voltage.length) {
    yield { path: ['current'], message: `must name as many phasors as voltage, ${voltage.length}` };
  } else if (line.singlePhase && voltage.length > 1) {
    yield { path: ['singlePhase'], message: 'goes with one voltage and one current' };
  }
  const names = [...voltage, ...current];
  const twice = names.find((name, n) => names.indexOf(name) !== n);
  if (twice !== undefined) yield { path: [], message: `names the phasor "${twice}" twice` };
  for (const name of Object.keys(line.channels).filter((each) => !names.includes(each))) {
    yield { path: ['channels', name], message: "is not among the line's voltage or current" };
  }
}
