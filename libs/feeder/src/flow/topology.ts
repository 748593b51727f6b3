import { InputError } from '@sunkeel/contracts';
import { type Branch, type Circuit, OPEN_END, type Shunt } from './circuit.js';

export interface Bus {
  name: string;
  /** Towards the source. */
  parent: Bus | null;
  /** The branch from the parent. */
  feed: Branch | null;
  /** The live nodes, and the index of each in the solver. */
  nodes: Map<number, number>;
  /** Whether a load may go from phase to earth. */
  earthed: boolean;
}

/** The live part of a circuit. */
export interface Topology {
  circuit: Circuit;
  /** From the source outwards. */
  buses: Map<string, Bus>;
  nodeCount: number;
}

type Node = [bus: string, node: number];

/** The groups of nodes that a branch ties together: a conductor's ends, or one phase's coils. */
function tiesOf(branch: Branch): Node[][][] {
  const { terminals } = branch;
  const live = (n: number, conductors: number[]): Node[] =>
    conductors
      .map((conductor): Node => [terminals[n].bus, terminals[n].nodes[conductor]])
      .filter(([, node]) => node !== 0);
  if (branch.kind === 'line') return branch.ohms.map((_, k) => [live(0, [k]), live(1, [k])]);
  return branch.windings[0].coils.map((_, k) =>
    branch.windings.map(({ coils }, n) => live(n, coils[k])),
  );
}

/** Follows conductors, not buses, so a bank of one-phase regulators is no loop. */
function refuseLoops({ source, branches }: Circuit): void {
  const roots = new Map<string, string>();
  function rootOf(node: Node): string {
    let key = node.join(' ');
    for (let next; (next = roots.get(key)) !== undefined; key = next) {
      roots.set(key, roots.get(next) ?? next);
    }
    return key;
  }
  for (const node of source.terminal.nodes) roots.set(`${source.terminal.bus} ${node}`, '');
  for (const branch of branches) {
    for (const ends of tiesOf(branch)) {
      const [first, ...others] = ends.map(([node]) => node).filter((node) => node?.[1] <= 3);
      for (const other of others) {
        const [from, to] = [rootOf(first), rootOf(other)];
        if (from === to) {
          throw new InputError(
            `${branch.origin} closes a loop between the buses ${first[0]} and ${other[0]}. ` +
              'The network is meshed, and only radial feeders are supported: open a switch in the loop.',
          );
        }
        roots.set(to, from);
      }
    }
  }
}

/** Refuses a mesh, and leaves out with a warning whatever has no path to the source. */
export function topologyOf(whole: Circuit, warn: (text: string) => void): Topology {
  const touching = new Map<string, Branch[]>();
  for (const branch of whole.branches) {
    for (const { bus } of branch.terminals)
      touching.set(bus, [...(touching.get(bus) ?? []), branch]);
  }
  const { terminal } = whole.source;
  const root: Bus = {
    name: terminal.bus,
    parent: null,
    feed: null,
    nodes: new Map(),
    earthed: true,
  };
  const buses = new Map([[root.name, root]]);
  const isLive = ([bus, node]: Node): boolean => buses.get(bus)?.nodes.has(node) ?? false;
  const fed = new Set<Branch>();
  for (const node of terminal.nodes) root.nodes.set(node, 0);

  const queue = [root];
  for (const parent of queue) {
    for (const feed of touching.get(parent.name) ?? []) {
      for (const tie of tiesOf(feed).map((ends) => ends.flat())) {
        // An insulated neutral is live along with its phases.
        if (!tie.some(isLive) && !(fed.has(feed) && tie.every(([, node]) => node > 3))) continue;
        fed.add(feed);
        for (const [name, node] of tie.filter((each) => !isLive(each))) {
          const earthed = feed.kind === 'line' ? parent.earthed : earths(feed, name);
          const bus = buses.get(name) ?? { name, parent, feed, nodes: new Map(), earthed };
          buses.set(name, bus);
          bus.nodes.set(node, 0);
          if (queue.at(-1) !== bus) queue.push(bus);
        }
      }
    }
  }

  const branches = whole.branches.filter((branch) => fed.has(branch));
  refuseLoops({ ...whole, branches });
  for (const branch of branches) {
    const dead = tiesOf(branch)
      .flat(2)
      .find((node) => !isLive(node));
    if (dead) throw new InputError(`${branch.origin}: nothing feeds the node ${dead.join('.')}.`);
  }
  const shunts = whole.shunts.filter((shunt) => buses.has(shunt.bus));
  for (const shunt of shunts) addStarPoint(shunt, buses.get(shunt.bus)!);
  const cut = [
    ...whole.shunts.filter((shunt) => !buses.has(shunt.bus)),
    ...whole.branches.filter(
      (branch) => !fed.has(branch) && !branch.terminals.some(({ bus }) => bus.endsWith(OPEN_END)),
    ),
  ];
  for (const { origin } of cut) warn(`${origin} has no path to the source, and carries no power.`);

  // Leaves come first, so that eliminating them in order adds almost no entries to the matrix.
  let nodeCount = 0;
  for (const { nodes } of [...buses.values()].reverse()) {
    for (const node of nodes.keys()) nodes.set(node, nodeCount++);
  }
  const regulators = whole.regulators.filter(({ transformer }) =>
    branches.some(({ kind, name }) => kind === 'transformer' && name === transformer),
  );
  return { circuit: { ...whole, branches, shunts, regulators }, buses, nodeCount };
}

function earths(transformer: Extract<Branch, { kind: 'transformer' }>, bus: string): boolean {
  const n = transformer.terminals.findIndex((terminal) => terminal.bus === bus);
  return transformer.windings[n].coils[0].some((k) => transformer.terminals[n].nodes[k] === 0);
}

function addStarPoint({ origin, legs }: Shunt, { name, nodes }: Bus): void {
  for (const node of legs.flat().filter((each) => each !== 0)) {
    if (nodes.has(node)) continue;
    if (node <= 3) throw new InputError(`${origin}: nothing feeds the node ${name}.${node}.`);
    nodes.set(node, 0);
  }
}

/** Whether the bus is `head` or lies beyond it. */
export function isBeyond(bus: Bus | null, head: Bus): boolean {
  while (bus && bus !== head) bus = bus.parent;
  return bus === head;
}
