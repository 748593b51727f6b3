import {
  type Branch,
  type Circuit,
  OPEN_END,
  type Part,
  type Shunt,
  type Terminal,
  type Transformer,
} from './circuit.js';
import { eliminationOrder } from './elimination-order.js';
import { type Link, type LoopKind, loopsOf } from './loops.js';
import type { MessageLog } from './messages.js';

export interface Bus {
  name: string;
  /** The next bus towards the source; in a loop, on the way with the fewest branches. */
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
  /** The branches whose current has another way to go. */
  loops: Map<Branch, LoopKind>;
}

type Node = [bus: string, node: number];

/** The nodes, less earth, that one conductor of a line or one phase of a transformer couples. */
interface Coupling {
  nodes: Node[];
  /** The first at each terminal. */
  leads: Node[];
}

/** Leaves out, with a warning, whatever has no path to the source. */
export function topologyOf(whole: Circuit, { errors, warnings }: MessageLog): Topology {
  const couplings = new Map(whole.branches.map((branch) => [branch, couplingsOf(branch)]));
  const { buses, fed } = traceFromSource(whole, couplings);
  const isLive = ([bus, node]: Node): boolean => buses.get(bus)?.nodes.has(node) ?? false;
  function requireLive({ origin }: Part, nodes: Node[]): void {
    const dead = nodes.find((node) => node[1] !== 0 && !isLive(node));
    if (dead) errors.add(origin, `: nothing feeds the node ${dead.join('.')}.`, 'dead node');
  }

  const branches = whole.branches.filter((branch) => fed.has(branch));
  for (const branch of branches) {
    for (const { nodes } of couplings.get(branch)!) requireLive(branch, nodes);
  }
  const shunts = whole.shunts.filter((shunt) => buses.has(shunt.bus));
  for (const shunt of shunts) {
    const nodes = shunt.legs.flat();
    // A node above 3 that no branch brings is the shunt's own star point.
    for (const node of nodes) if (node > 3) buses.get(shunt.bus)!.nodes.set(node, 0);
    requireLive(shunt, nodesOf({ bus: shunt.bus, nodes }));
  }
  const cutOff = [
    ...whole.shunts.filter((shunt) => !buses.has(shunt.bus)),
    ...whole.branches.filter(
      (branch) => !fed.has(branch) && !branch.terminals.some(({ bus }) => bus.endsWith(OPEN_END)),
    ),
  ];
  for (const { origin } of cutOff) {
    warnings.add(origin, ' has no path to the source, and carries no power.');
  }

  const circuit = { ...whole, branches, shunts, ...liveControls(whole, fed, new Set(shunts)) };
  for (const each of circuit.regulators) if (each.remote) requireLive(each, nodesOf(each.remote));
  for (const each of circuit.inverterControls) requireLive(each, each.sensors.flatMap(nodesOf));
  for (const each of circuit.capacitorControls) {
    requireLive(each, [each.terminal, each.override?.terminal ?? each.terminal].flatMap(nodesOf));
  }

  let nodeCount = 0;
  const leavesFirst = [...buses.keys()].reverse();
  const groups = branches.map(({ terminals }) =>
    terminals.map(({ bus }) => bus).filter((bus) => buses.has(bus)),
  );
  for (const name of eliminationOrder(leavesFirst, groups)) {
    const { nodes } = buses.get(name)!;
    for (const node of nodes.keys()) nodes.set(node, nodeCount++);
  }
  return {
    circuit,
    buses,
    nodeCount,
    loops: loopsOf(linksOf(branches, couplings, buses), nodeCount),
  };
}

/** Whether the bus is `head` or lies beyond it. */
export function isBeyond(bus: Bus | null, head: Bus): boolean {
  while (bus && bus !== head) bus = bus.parent;
  return bus === head;
}

function nodesOf({ bus, nodes }: Terminal): Node[] {
  return nodes.map((node) => [bus, node]);
}

function couplingsOf(branch: Branch): Coupling[] {
  const isLine = branch.kind === 'line';
  return (isLine ? branch.ohms : branch.windings[0].coils).map((_, k) => {
    const coupling: Coupling = { nodes: [], leads: [] };
    branch.terminals.forEach(({ bus, nodes }, n) => {
      const first = coupling.nodes.length;
      for (const conductor of isLine ? [k] : branch.windings[n].coils[k]) {
        if (nodes[conductor] !== 0) coupling.nodes.push([bus, nodes[conductor]]);
      }
      if (coupling.nodes.length > first) coupling.leads.push(coupling.nodes[first]);
    });
    return coupling;
  });
}

/** Finds the live nodes, and the branches that have one, breadth first. */
function traceFromSource(
  circuit: Circuit,
  couplings: Map<Branch, Coupling[]>,
): { buses: Map<string, Bus>; fed: Set<Branch> } {
  const touching = new Map<string, Branch[]>();
  for (const branch of circuit.branches) {
    for (const { bus } of branch.terminals) {
      if (!touching.get(bus)?.push(branch)) touching.set(bus, [branch]);
    }
  }
  const reactors = circuit.shunts.filter(({ kind }) => kind === 'reactor');
  const { terminal } = circuit.source;
  const nodes = new Map(terminal.nodes.map((node) => [node, 0]));
  const root: Bus = { name: terminal.bus, parent: null, feed: null, nodes, earthed: true };
  const buses = new Map([[root.name, root]]);
  const isLive = ([bus, node]: Node): boolean => buses.get(bus)?.nodes.has(node) ?? false;
  const fed = new Set<Branch>();

  const queue = [root];
  for (const parent of queue) {
    for (const feed of touching.get(parent.name) ?? []) {
      for (const { nodes: coupled } of couplings.get(feed)!) {
        // An insulated neutral is live along with its phases.
        const isNeutral = fed.has(feed) && coupled.every(([, node]) => node > 3);
        if (!coupled.some(isLive) && !isNeutral) continue;
        fed.add(feed);
        for (const [name, node] of coupled.filter((each) => !isLive(each))) {
          const earthed = feed.kind === 'line' ? parent.earthed : earths(feed, name, reactors);
          const bus = buses.get(name) ?? { name, parent, feed, nodes: new Map(), earthed };
          buses.set(name, bus);
          bus.nodes.set(node, 0);
          if (queue.at(-1) !== bus) queue.push(bus);
        }
      }
    }
  }
  return { buses, fed };
}

/** Whether the winding on this bus has an end on earth, solidly or through an impedance. */
function earths({ terminals, windings }: Transformer, bus: string, reactors: Shunt[]): boolean {
  const n = terminals.findIndex((terminal) => terminal.bus === bus);
  const ends = windings[n].coils[0].map((k) => terminals[n].nodes[k]);
  const earthing = reactors.flatMap((each) => (each.bus === bus ? each.legs : []));
  return (
    ends.includes(0) ||
    windings[n].neutralOhms !== null ||
    (ends[1] > 3 && earthing.some((leg) => leg.includes(0) && leg.includes(ends[1])))
  );
}

function liveControls(circuit: Circuit, fed: Set<Branch>, shunts: Set<Shunt>): Partial<Circuit> {
  const transformers = new Set([...fed].flatMap((b) => (b.kind === 'transformer' ? [b.name] : [])));
  return {
    regulators: circuit.regulators.filter(({ transformer }) => transformers.has(transformer)),
    capacitorControls: circuit.capacitorControls.filter(({ capacitor }) => shunts.has(capacitor)),
    inverterControls: circuit.inverterControls.filter(({ shunt }) => shunts.has(shunt)),
    generatorControls: circuit.generatorControls.filter(({ shunt }) => shunts.has(shunt)),
    protection: circuit.protection.filter(({ branch }) => fed.has(branch)),
  };
}

/** Only phases count: a neutral with many earths makes no loop. */
function linksOf(
  branches: Branch[],
  couplings: Map<Branch, Coupling[]>,
  buses: Map<string, Bus>,
): Link[] {
  const links: Link[] = [];
  for (const branch of branches) {
    for (const { leads } of couplings.get(branch)!) {
      const [from, ...others] = leads
        .map(([bus, node]) => (node <= 3 ? buses.get(bus)?.nodes.get(node) : undefined))
        .filter((index) => index !== undefined);
      for (const to of others) links.push({ branch, from, to });
    }
  }
  return links;
}
