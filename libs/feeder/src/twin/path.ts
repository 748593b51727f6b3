import { InputError } from '@sunkeel/contracts';
import { add, type Complex, ZERO } from '@sunkeel/signal';
import { type Branch, tapAt } from '../flow/circuit.js';
import { type ComplexMatrix, inverse, square } from '../flow/complex-matrix.js';
import { type FeederModel, type Phase, PHASES } from '../flow/feeder-model.js';
import { type Bus, isBeyond } from '../flow/topology.js';

/** One step from a bus to the next, away from the source. */
export interface PathSection {
  kind: 'line' | 'transformer';
  /** For a bank of transformers or parallel branches, the first. */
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

function sectionTo(model: FeederModel, bus: Bus, taps: Record<string, number>): PathSection {
  const [from, to] = [bus.parent!.name, bus.name];
  const siemens = square(3, () => ZERO);
  const ratio = [1, 1, 1];
  for (const branch of model.circuit.branches) {
    const [near, far] = [from, to].map((name) =>
      branch.terminals.findIndex((terminal) => terminal.bus === name),
    );
    if (near < 0 || far < 0) continue;
    if (model.loops.get(branch) === 'mesh') {
      throw new InputError(`${branch.origin} lies in a loop, so no single path leads to ${to}.`);
    }
    const series = seriesOf(model, branch, near, far, taps);
    const { nodes } = branch.terminals[far];
    const conductors = [...series.ohms.keys()].filter((k) => nodes[k] >= 1 && nodes[k] <= 3);
    const phases = conductors.map((k) => nodes[k] - 1);
    // Admittances add, both for parallel branches and for a bank of one-phase units.
    const own = inverse(square(phases.length, (i, j) => series.ohms[conductors[i]][conductors[j]]));
    for (const [i, row] of phases.entries()) {
      ratio[row] = series.ratio;
      for (const [j, column] of phases.entries()) {
        siemens[row][column] = add(siemens[row][column], own[i][j]);
      }
    }
  }
  const present = [0, 1, 2].filter((n) => siemens[n][n] !== ZERO);
  const ohms = inverse(square(present.length, (i, j) => siemens[present[i]][present[j]]));
  const [resistance, reactance] = [0, 1].map((part) =>
    square(3, (i, j) => ohms[present.indexOf(i)]?.[present.indexOf(j)]?.[part] ?? 0),
  );
  const { kind, name } = bus.feed!;
  const phases = PHASES.filter((_, n) => bus.nodes.has(n + 1));
  return { kind, name, from, to, resistance, reactance, ratio, phases };
}

/** A branch's ohms by conductor, and its voltage ratio, from terminal `near` to terminal `far`. */
function seriesOf(
  { circuit }: FeederModel,
  branch: Branch,
  near: number,
  far: number,
  taps: Record<string, number>,
): { ohms: ComplexMatrix; ratio: number } {
  if (branch.kind === 'line') return { ohms: branch.ohms, ratio: 1 };
  const { windings, name, phaseVa, reactancesPu } = branch;
  const regulator = circuit.regulators.find(({ transformer }) => transformer === name);
  const [nearVolts, farVolts] = [near, far].map((n) => {
    const { coils, coilVolts, delta, tap } = windings[n];
    const step = regulator?.tapWinding === n ? taps[name] : undefined;
    const volts = coilVolts * (step === undefined ? tap : tapAt(windings[n], step));
    return delta && coils.length === 3 ? volts / Math.sqrt(3) : volts;
  });
  const baseOhms = farVolts ** 2 / phaseVa;
  const resistancePu = windings[near].resistancePu + windings[far].resistancePu;
  const coil: Complex = [resistancePu * baseOhms, reactancesPu[near + far - 1] * baseOhms];
  const ohms = square(windings[far].coils.length, (i, j) => (i === j ? coil : ZERO));
  return { ohms, ratio: farVolts / nearVolts };
}

/** The bus on the way from the source to `lower` at which `bus` branches off. */
export function junctionOf(model: FeederModel, bus: string, lower: string): string {
  const end = busOf(model, lower);
  let junction = busOf(model, bus);
  while (!isBeyond(end, junction)) junction = junction.parent!;
  return junction.name;
}
