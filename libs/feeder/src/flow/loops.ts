import type { Branch } from './circuit.js';

/** A conductor or a winding of a branch, between two of the solver's nodes. */
export interface Link {
  branch: Branch;
  from: number;
  to: number;
}

/** `parallel`: its only other path is another branch between the same nodes. */
export type LoopKind = 'parallel' | 'mesh';

/**
 * The branches that lie in a loop. It follows conductors and not buses, so a bank of one-phase
 * regulators is no loop. Each link outside a spanning tree closes a loop with its path in the tree.
 */
export function loopsOf(links: readonly Link[], nodeCount: number): Map<Branch, LoopKind> {
  const neighbours = Array.from({ length: nodeCount }, () => new Map<number, Branch[]>());
  for (const { branch, from, to } of links) {
    const branches = neighbours[from].get(to) ?? [];
    if (!branches.includes(branch)) branches.push(branch);
    neighbours[from].set(to, branches);
    neighbours[to].set(from, branches);
  }
  const { parents, depths } = spanningForest(neighbours);
  const loops = new Map<Branch, LoopKind>();
  const markMesh = (from: number, to: number): void => {
    for (const branch of neighbours[from].get(to)!) loops.set(branch, 'mesh');
  };
  for (const { branch, from, to } of links) {
    if (neighbours[from].get(to)!.length > 1 && !loops.has(branch)) loops.set(branch, 'parallel');
    if (from === to || parents[from] === to || parents[to] === from) continue;
    markMesh(from, to);
    for (let [a, b] = [from, to]; a !== b; a = parents[a]) {
      if (depths[a] < depths[b]) [a, b] = [b, a];
      markMesh(a, parents[a]);
    }
  }
  return loops;
}

function spanningForest(
  neighbours: readonly Map<number, unknown>[],
): Record<'parents' | 'depths', Int32Array> {
  const parents = new Int32Array(neighbours.length).fill(-1);
  const depths = parents.slice();
  for (const root of neighbours.keys()) {
    if (depths[root] >= 0) continue;
    depths[root] = 0;
    const queue = [root];
    for (const node of queue) {
      for (const next of neighbours[node].keys()) {
        if (depths[next] >= 0) continue;
        parents[next] = node;
        depths[next] = depths[node] + 1;
        queue.push(next);
      }
    }
  }
  return { parents, depths };
}
