import { ConfigError, type Problem, parseStrictly } from '@sunkeel/contracts';
import { PHASES } from '../flow/feeder-model.js';
import { pmuPlaceOf, type TwinSite } from '../twin/site.js';
import { type Disturbance, scenarioSchema, type TwinScenario } from './schema.js';

const ALIASED = 'must be under half of framesPerSecond';

/** The scenario with its defaults, or a ConfigError that lists what the site cannot play. */
export function parseScenario(
  site: TwinSite,
  document: unknown,
  source = 'The scenario',
): TwinScenario {
  const scenario = parseStrictly(scenarioSchema, document, source);
  const problems = [...problemsOf(site, scenario)];
  if (problems.length > 0) throw new ConfigError(source, problems);
  return scenario;
}

function* problemsOf(site: TwinSite, scenario: TwinScenario): Generator<Problem> {
  const pmus = site.pmus.map(({ id }) => id);
  for (const [n, { id, line }] of scenario.pmus.entries()) {
    const place = pmuPlaceOf(site.model, id, line);
    if (typeof place === 'string') yield { path: ['pmus', n, 'line'], message: place };
    if (pmus.includes(id)) yield { path: ['pmus', n, 'id'], message: 'another PMU has this id' };
    pmus.push(id);
  }
  const batteries = site.zones.map(({ der }) => der.id);
  for (const [n, { id, bus }] of scenario.batteries.entries()) {
    if (!site.model.buses.has(bus)) {
      yield { path: ['batteries', n, 'bus'], message: `the feeder has no bus "${bus}"` };
    }
    if (batteries.includes(id)) {
      yield { path: ['batteries', n, 'id'], message: 'another battery has this id' };
    }
    batteries.push(id);
  }
  for (const [n, { frequencyHz }] of scenario.ambient.modes.entries()) {
    if (2 * frequencyHz < scenario.framesPerSecond) continue;
    yield { path: ['ambient', 'modes', n, 'frequencyHz'], message: ALIASED };
  }
  for (const [n, each] of scenario.disturbances.entries()) {
    const faults = [...faultsOf(site, scenario, each)];
    if ('pmu' in each && !pmus.includes(each.pmu)) {
      faults.push(['pmu', `must be one of ${pmus.join(', ')}`]);
    }
    if ('batteries' in each && each.batteries?.some((id) => !batteries.includes(id))) {
      faults.push(['batteries', `must be among ${batteries.join(', ')}`]);
    }
    for (const [key, message] of faults) yield { path: ['disturbances', n, key], message };
  }
}

function* faultsOf(
  { model }: TwinSite,
  { seconds, framesPerSecond }: TwinScenario,
  each: Disturbance,
): Generator<[key: string, message: string]> {
  if (each.atSeconds >= seconds) yield ['atSeconds', `must be before the end, at ${seconds} s`];
  if ('seconds' in each && each.seconds! * framesPerSecond < 0.999) {
    yield ['seconds', 'is shorter than a frame'];
  }
  if ('bus' in each && each.bus !== undefined) {
    const bus = model.buses.get(each.bus);
    const phases = ('phases' in each && each.phases) || [];
    const missing = phases.find((phase) => !bus?.nodes.has(PHASES.indexOf(phase) + 1));
    if (!bus) yield ['bus', `the feeder has no bus "${each.bus}"`];
    else if (missing) yield ['phases', `the bus has no phase ${missing}`];
    else if (!bus.earthed && new Set(phases).size === 1) {
      yield ['phases', 'needs two on a bus without earth'];
    }
  }
  if (each.kind === 'ringdown' || each.kind === 'oscillation') {
    const [wanted, other] = each.bus ? (['kw', 'percent'] as const) : (['percent', 'kw'] as const);
    const where = each.bus ? 'with a bus' : 'without a bus';
    if (each[wanted] === undefined) yield [wanted, `is needed ${where}`];
    if (each[other] !== undefined) yield [other, `has no meaning ${where}`];
    const orders = each.kind === 'oscillation' ? each.harmonics.map(({ order }) => order) : [];
    if (2 * each.frequencyHz * Math.max(1, ...orders) >= framesPerSecond) {
      yield ['frequencyHz', orders.length > 0 ? `${ALIASED}, with its harmonics` : ALIASED];
    }
  }
  if (each.kind === 'clock' && each.offsetSeconds === 0 && each.driftPpm === 0 && !each.flagged) {
    yield ['offsetSeconds', 'is needed, or driftPpm'];
  }
}
