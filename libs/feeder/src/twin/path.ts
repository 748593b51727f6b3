import { InputError } from '@sunkeel/contracts';
import { type FeederModel, type Phase, PHASES } from '../flow/feeder-model.js';
import { type Bus, isBeyond } from '../flow/topology.js';

/** One step from a bus to the next, away from the source. */
export interface PathSection {
  kind: 'line' | 'transformer';
  /** For a bank of transformers, the first. */
  name: string;
  from: string;
  to: string;
  /** Series ohms by phase a, b and c, and 0 where there is no phase. A transformer's are at `to`. */
  resistance: number[][];
  reactance: number[][];
  /** By phase: the voltage at `to` over that at `from`, with no load. Phase shifts are left out. */
  ratio: number[];
  phases: Phase[];
}

function busOf({ buses }: FeederModel, name: string): Bus {
  const bus = buses.get(name.toLowerCase());
  if (!bus) throw new InputError(`The feeder has no bus "${name}".`);
  return bus;
}

/** The sections from one bus down to another, with regulators at `taps` or as in the file. */
export function pathBetween(
  model: FeederModel,
  upper: string,
  lower: string,
  taps: Record<string, number> = {},
): PathSection[] {
  const head = busOf(model, upper);
  let bus = busOf(model, lower);
  if (!isBeyond(bus, head)) throw new InputError(`The bus ${upper} does not feed ${lower}.`);
  const sections: PathSection[] = [];
  for (; bus !== head; bus = bus.parent!) sections.push(sectionTo(model, bus, taps));
  return sections.reverse();
}

function sectionTo({ circuit }: FeederModel, bus: Bus, taps: Record<string, number>): PathSection {
  const [from, to] = [bus.parent!.name, bus.name];
  const [resistance, reactance] = [0, 1].map(() => PHASES.map(() => [0, 0, 0]));
  const ratio = [1, 1, 1];
  for (const branch of circuit.branches) {
    const [near, far] = [from, to].map((name) =>
      branch.terminals.findIndex((terminal) => terminal.bus === name),
    );
    if (near < 0 || far < 0) continue;
    const phases = branch.terminals[far].nodes.map((node) => (node > 3 ? -1 : node - 1));
    const set = (i: number, j: number, [r, x]: readonly number[]): void => {
      if (phases[i] < 0 || phases[j] < 0) return;
      resistance[phases[i]][phases[j]] = r;
      reactance[phases[i]][phases[j]] = x;
    };
    if (branch.kind === 'line') {
      branch.ohms.forEach((row, i) => row.forEach((ohms, j) => set(i, j, ohms)));
      continue;
    }
    const tapped = circuit.regulators.find(({ transformer }) => transformer === branch.name);
    const [nearVolts, farVolts] = [near, far].map((n) => {
      const { coils, coilVolts, tap, tapStep } = branch.windings[n];
      const step = tapped?.winding === n ? taps[branch.name] : undefined;
      const delta = coils.length === 3 && coils[0][1] !== 3;
      return (coilVolts * (step === undefined ? tap : 1 + step * tapStep)) / (delta ? 3 ** 0.5 : 1);
    });
    const baseOhms = farVolts ** 2 / branch.phaseVa;
    const r = branch.windings[near].resistancePu + branch.windings[far].resistancePu;
    for (const [k] of branch.windings[far].coils) {
      set(k, k, [r * baseOhms, branch.reactancesPu[near + far - 1] * baseOhms]);
      if (phases[k] >= 0) ratio[phases[k]] = farVolts / nearVolts;
    }
  }
  const { kind, name } = bus.feed!;
  const phases = PHASES.filter((_, n) => bus.nodes.has(n + 1));
  return { kind, name, from, to, resistance, reactance, ratio, phases };
}

/** The bus on the way from the source to `lower` at which `bus` branches off. */
export function junctionOf(model: FeederModel, bus: string, lower: string): string {
  const end = busOf(model, lower);
  let junction = busOf(model, bus);
  while (!isBeyond(end, junction)) junction = junction.parent!;
  return junction.name;
}
