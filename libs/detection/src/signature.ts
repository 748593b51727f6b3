/** The samples of one event: `from` is its first, `to` is one past its last. */
export interface Span {
  from: number;
  to: number;
}

/** Seyedi 2019, Algorithm 3, steps 3 and 4: an event reaches as far as its scores keep falling from the peak. */
export function spanAround(scores: ArrayLike<number>, peak: number): Span {
  let u = 0;
  while (peak + u + 1 < scores.length && scores[peak + u] > scores[peak + u + 1]) u++; // (16)
  let l = 0;
  while (peak - l > 0 && scores[peak - l] > scores[peak - l - 1]) l++; // (17)
  // The bounds of (18) are strict, but the peak always belongs to its event.
  return { from: peak - Math.max(l - 1, 0), to: peak + Math.max(u, 1) };
}

/** Seyedi 2019, Algorithm 3, step 5. Spans may reach beyond the interval. */
export function signatureOf(
  length: number,
  events: readonly (Span & { score: number })[],
): number[] {
  const signature = Array<number>(length).fill(0);
  for (const { from, to, score } of events) {
    for (let k = Math.max(from, 0); k < Math.min(to, length); k++) {
      signature[k] = Math.max(signature[k], score); // (18)
    }
  }
  return signature;
}

/** Seyedi 2019, equation 19, in samples. */
export function meanDuration(signature: readonly number[], eventCount: number): number {
  return eventCount === 0 ? 0 : signature.filter((value) => value > 0).length / eventCount;
}

/** Seyedi 2019, equation 20. A zone without events may give an empty signature. */
export function similarityDegree(a: readonly number[], b: readonly number[]): number {
  if (a.length === 0 || b.length === 0) return 0;
  let product = 0;
  let energy = 0;
  for (let k = 0; k < a.length; k++) {
    product += a[k] * b[k];
    energy += a[k] ** 2 + b[k] ** 2;
  }
  return energy === 0 ? 0 : (2 * product) / energy;
}
