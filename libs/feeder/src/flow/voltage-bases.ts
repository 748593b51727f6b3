import { magnitude } from '@sunkeel/signal';
import type { Circuit } from './circuit.js';
import { PowerFlow } from './power-flow.js';
import type { Topology } from './topology.js';

/** Ratings within this share of each other count as one base. */
const SAME_BASE_SHARE = 0.02;

/** Each bus's base from line to neutral: the one nearest to its first node's voltage at no load. */
export function baseVoltsOf(topology: Topology): Map<string, number> {
  const { circuit, buses } = topology;
  const unloaded = new PowerFlow(
    topology,
    // A trace of each shunt stays, as a star point may be connected to nothing else.
    circuit.shunts.map((shunt) =>
      shunt.kind === 'reactor' ? shunt : { ...shunt, kind: 'load', kw: 1e-9, kvar: 0 },
    ),
  );
  unloaded.solve(Infinity);
  const listed = circuit.voltageBasesKv.length > 0;
  const bases = (listed ? circuit.voltageBasesKv : ratingsKvOf(circuit)).map(
    (kv) => (1000 * kv) / Math.sqrt(3),
  );
  const baseVolts = new Map<string, number>();
  for (const { name, nodes, parent, feed } of buses.values()) {
    const volts = magnitude(unloaded.voltageAt(nodes.get(Math.min(...nodes.keys()))!));
    const [nearest] = bases.toSorted((a, b) => Math.abs(1 - volts / a) - Math.abs(1 - volts / b));
    // Ratings may lie close together, so among them a line keeps the base that it starts from.
    const found = !listed && feed?.kind === 'line' ? baseVolts.get(parent!.name)! : nearest;
    baseVolts.set(name, circuit.busBaseVolts.get(name) ?? found);
  }
  return baseVolts;
}

/** The line-to-line ratings of the source and the windings, for a file that lists no bases. */
function ratingsKvOf({ source, branches }: Circuit): number[] {
  const bases = [source.kv];
  for (const branch of branches.filter((each) => each.kind === 'transformer')) {
    for (const [n, { coils, coilVolts }] of branch.windings.entries()) {
      const acrossPhases = coils[0].every((k) => [1, 2, 3].includes(branch.terminals[n].nodes[k]));
      const kv = (coilVolts * (acrossPhases ? 1 : Math.sqrt(3))) / 1000;
      if (bases.every((base) => Math.abs(kv / base - 1) > SAME_BASE_SHARE)) bases.push(kv);
    }
  }
  return bases;
}
