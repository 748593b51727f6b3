/** One second of a first-order lag. */
export function lagged(fromKw: number, towardsKw: number, lagSeconds: number): number {
  return towardsKw + Math.exp(-1 / lagSeconds) * (fromKw - towardsKw);
}
