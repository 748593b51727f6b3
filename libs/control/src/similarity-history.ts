import type { Similarity } from '@sunkeel/contracts';
import { type ControlState, own } from './state.js';

/** Multiplies each pair's summed similarity Γ by `kept`, then adds that of one more interval. */
export function accumulateSimilarity(
  state: ControlState,
  similarity: Similarity[],
  kept: number,
): void {
  for (const zone of Object.values(state.zones)) {
    for (const other of Object.keys(zone.similarity)) zone.similarity[other] *= kept;
  }
  for (const { zones, degree } of similarity) {
    const [a, b] = zones.map((id) => own(state.zones, id));
    if (!a || !b) continue;
    a.similarity[zones[1]] += degree;
    b.similarity[zones[0]] += degree;
  }
}
