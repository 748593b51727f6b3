import {
  ConfigError,
  type DerConfig,
  derSchema,
  type Problem,
  parseStrictly,
} from '@sunkeel/contracts';
import { type Line, OPEN_END, type Shunt } from '../flow/circuit.js';
import type { FeederModel } from '../flow/feeder-model.js';
import { type Bus, isBeyond } from '../flow/topology.js';
import { INVERTER, type VoltageLaw } from '../flow/voltage-law.js';
import { type LineName, type Placement, placementSchema, type ZonePlace } from './placement.js';

const DEFAULT_PV_KW = 200;
const BATTERY_HOURS = 1 / 5;
/** Of a zone's load within five minutes. The paper's zones have 2 to 3 %. */
const DEFAULT_RANGE_SHARE = 0.025;

/** It measures at the end of its line that is further from the source, with current flowing on. */
export interface PmuPlace {
  id: string;
  line: Line;
  bus: Bus;
}

export interface TwinZone {
  id: string;
  pmu: PmuPlace;
  der: DerConfig;
  /** Where studies measure its voltage. */
  derBus: Bus;
  /** The DER's PV systems and batteries. They share its power in proportion to their ratings. */
  pv: Shunt[];
  storage: Shunt[];
  loads: Shunt[];
  rangeKw: number;
  rangeKvar: number;
}

/** A feeder with zones, DERs and PMUs on it. */
export interface TwinSite {
  model: FeederModel;
  zones: TwinZone[];
  /** Those of the zones first, in their order. */
  pmus: PmuPlace[];
}

export function phasesOf({ nodes }: Bus): number[] {
  return [1, 2, 3].filter((node) => nodes.has(node));
}

/** An idle shunt on these phases: to earth, or between them where the bus has no earth. */
export function shuntAt(
  model: FeederModel,
  bus: Bus,
  law: VoltageLaw = INVERTER,
  phases = phasesOf(bus),
): Shunt {
  const delta = !bus.earthed && phases.length > 1;
  const legs = phases
    .map((node, n): [number, number] => [node, delta ? phases[(n + 1) % phases.length] : 0])
    .slice(0, delta && phases.length === 2 ? 1 : 3);
  const legVolts = model.baseVolts.get(bus.name)! * (delta ? Math.sqrt(3) : 1);
  const part = { name: bus.name, origin: bus.name, bus: bus.name };
  return { kind: 'generator', ...part, legs, legVolts, kw: 0, kvar: 0, law, ratedKw: 1 };
}

/** Where a PMU on that line would be, or why there is no such place. */
export function pmuPlaceOf(model: FeederModel, id: string, name: LineName): PmuPlace | string {
  const line = model.circuit.branches
    .filter((branch) => branch.kind === 'line')
    .find((each) =>
      typeof name === 'string'
        ? each.name === name.replace(/^line\./, '')
        : each.terminals.every(({ bus }) => name.includes(bus)),
    );
  if (!line) {
    const what = typeof name === 'string' ? `"${name}"` : `between ${name.join(' and ')}`;
    return `the feeder has no live line ${what}`;
  }
  const [first, second] = line.terminals.map(({ bus }) => model.buses.get(bus)!);
  const bus = depthOf(first) > depthOf(second) ? first : second;
  return bus.name.endsWith(OPEN_END) ? `the line "${line.name}" is open` : { id, line, bus };
}

function depthOf(bus: Bus): number {
  let depth = 0;
  for (let above = bus.parent; above; above = above.parent) depth++;
  return depth;
}

type ReportProblem = (path: Problem['path'], message: string) => void;

/** Puts a site file on a feeder. The keys of `given` override those of every zone's DER. */
export function placeSite(
  model: FeederModel,
  document: unknown,
  source = 'The site',
  given: Partial<DerConfig> = {},
): TwinSite {
  const placement = parseStrictly(placementSchema, document, source);
  const problems: Problem[] = [];
  const site: TwinSite = { model, zones: [], pmus: [] };
  const within =
    (...parent: PropertyKey[]): ReportProblem =>
    (path, message) =>
      problems.push({ path: [...parent, ...path], message });

  function addPmu(id: string, line: LineName, report: ReportProblem): PmuPlace | null {
    const pmu = pmuPlaceOf(model, id, line);
    if (site.pmus.some((each) => each.id === id)) report([], `another PMU has the id "${id}"`);
    if (typeof pmu === 'string') report(['line'], pmu);
    else site.pmus.push(pmu);
    return typeof pmu === 'string' ? null : pmu;
  }
  for (const [n, place] of placement.zones.entries()) {
    const report = within('zones', n);
    const pmu = addPmu(place.pmu ?? `pmu${n + 1}`, place.line, report);
    if (!pmu) continue;
    if (model.loops.has(pmu.line)) {
      report(
        ['line'],
        `the line "${pmu.line.name}" lies in a loop or beside a parallel branch, so its PMU ` +
          "would see only part of the zone's power. Choose a line that alone feeds the zone",
      );
      continue;
    }
    const der = { id: `der${n + 1}`, ...place.der, ...given };
    for (const other of site.zones) {
      if (other.id === place.id) report(['id'], `another zone has the id "${place.id}"`);
      if (other.der.id === der.id) report(['der', 'id'], `another DER has the id "${der.id}"`);
      if (isBeyond(pmu.bus, other.pmu.bus) || isBeyond(other.pmu.bus, pmu.bus)) {
        report(['line'], `overlaps the zone "${other.id}"; a zone is all that its line feeds`);
      }
    }
    const zone = zoneOf(model, { ...place, der }, pmu, report);
    if (zone) site.zones.push(zone);
  }
  for (const [n, { id, line }] of placement.pmus.entries()) addPmu(id, line, within('pmus', n));
  if (problems.length > 0) throw new ConfigError(source, problems);
  return site;
}

export function totalOf(shunts: Shunt[], key: 'kw' | 'kvar' | 'ratedKw' | 'ratedKwh'): number {
  return shunts.reduce((sum, shunt) => sum + (shunt[key] ?? 0), 0);
}

/** Without a bus, the DER is the zone's own PV systems and storage, or else sits at its head. */
function zoneOf(
  model: FeederModel,
  place: ZonePlace,
  pmu: PmuPlace,
  report: ReportProblem,
): TwinZone | null {
  const { bus: busName, ...settings } = place.der;
  const inside = (kind: Shunt['kind']): Shunt[] =>
    model.circuit.shunts.filter(
      (shunt) => shunt.kind === kind && isBeyond(model.buses.get(shunt.bus)!, pmu.bus),
    );
  const [pv, storage] = [inside('pv'), inside('storage')].map((shunts) =>
    shunts.filter(({ bus, ratedKw }) => ratedKw! > 0 && bus === (busName ?? bus)),
  );
  const [largest] = pv.toSorted((a, b) => b.ratedKw! - a.ratedKw!);
  const derBus = model.buses.get(busName ?? (largest ?? storage[0])?.bus ?? pmu.bus.name);
  if (!derBus || !isBeyond(derBus, pmu.bus)) {
    report(['der', 'bus'], `the ${derBus ? 'zone' : 'feeder'} has no bus "${busName}"`);
    return null;
  }
  const pvKw = settings.pvKw ?? (totalOf(pv, 'ratedKw') || DEFAULT_PV_KW);
  const der = derSchema.safeParse({
    pvKw,
    batteryKw: totalOf(storage, 'ratedKw') || pvKw,
    batteryKwh: totalOf(storage, 'ratedKwh') || Number((pvKw * BATTERY_HOURS).toPrecision(12)),
    ...settings,
  });
  if (!der.success) {
    for (const { path, message } of der.error.issues) report(['der', ...path], message);
    return null;
  }
  const loads = inside('load');
  return {
    id: place.id,
    pmu,
    der: der.data,
    derBus,
    pv: pv.length > 0 ? pv : [shuntAt(model, derBus)],
    storage: storage.length > 0 ? storage : [shuntAt(model, derBus)],
    loads,
    rangeKw: place.load?.rangeKw ?? DEFAULT_RANGE_SHARE * totalOf(loads, 'kw'),
    rangeKvar: place.load?.rangeKvar ?? DEFAULT_RANGE_SHARE * totalOf(loads, 'kvar'),
  };
}

/** A zone behind the nearest line that alone feeds each PV system of the feeder; null if none. */
export function placementAroundPv(model: FeederModel): Placement | null {
  const heads = new Set<Bus>();
  for (const shunt of model.circuit.shunts.filter(({ kind }) => kind === 'pv')) {
    let bus = model.buses.get(shunt.bus) ?? null;
    while (bus && (bus.feed?.kind !== 'line' || model.loops.has(bus.feed))) bus = bus.parent;
    if (bus) heads.add(bus);
  }
  const zones = [...heads]
    .filter((bus) => ![...heads].some((other) => isBeyond(bus.parent, other)))
    .map((bus, n) => ({ id: `z${n + 1}`, line: bus.feed!.name }));
  return zones.length > 0 ? { zones } : null;
}
