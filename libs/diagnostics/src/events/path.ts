import { type FeederModel, junctionOf, pathBetween, type PathSection } from '@sunkeel/feeder';
import type { PathBus } from './model.js';

/** A branch with less than this share of the path's impedance does not start a new section. */
const NEGLIGIBLE_SHARE = 0.005;

/** What location needs of the feeder. Null unless three phases run all the way. */
export function stopsBetween(model: FeederModel, upper: string, lower: string): PathBus[] | null {
  const branches = pathBetween(model, upper, lower);
  if (branches.length === 0 || branches.some(({ phases }) => phases.length < 3)) return null;
  const names = sectionNames(model, branches);
  const stops = branches.map(({ kind, from, resistance, reactance, ratio }, n): PathBus => {
    const [kw, kvar, kwSlope, kvarSlope] = [0, 1, 2, 3].map(() => [0, 0, 0]);
    return {
      bus: from,
      section: names[n],
      baseVolts: model.baseVolts.get(from)!,
      kw,
      kvar,
      kwSlope,
      kvarSlope,
      resistance,
      reactance,
      ratio: kind === 'line' ? null : ratio,
    };
  });
  for (const { kind, bus, legs, kw, kvar, law } of model.circuit.shunts) {
    if (kind === 'pv' || kind === 'storage') continue;
    const junction = junctionOf(model, bus, lower);
    const stop = stops.find((each) => each.bus === junction);
    if (!stop) continue;
    const phases = legs.flat().filter((node) => node >= 1 && node <= 3);
    for (const node of phases) {
      stop.kw[node - 1] += kw / phases.length;
      stop.kvar[node - 1] += kvar / phases.length;
      stop.kwSlope[node - 1] += (law.pExponent * kw) / phases.length;
      stop.kvarSlope[node - 1] += (law.qExponent * kvar) / phases.length;
    }
  }
  return stops;
}

function sectionNames({ baseVolts }: FeederModel, branches: PathSection[]): string[] {
  const sizes = branches.map(
    ({ resistance, reactance, to }) =>
      Math.hypot(resistance[0][0], reactance[0][0]) / baseVolts.get(to)! ** 2,
  );
  const least = NEGLIGIBLE_SHARE * sizes.reduce((sum, each) => sum + each);
  const groups: string[][] = [];
  for (const [n, { from }] of branches.entries()) {
    if (n > 0 && sizes[n - 1] < least) groups.at(-1)!.push(from);
    else groups.push([from]);
  }
  return groups.flatMap((buses) => buses.map(() => buses.join('/')));
}
