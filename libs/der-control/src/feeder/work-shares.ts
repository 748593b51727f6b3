/** What one battery can add to a feeder's output, and how much of the work it should take. */
export interface Offer {
  /** At most 0. */
  leastKw: number;
  /** At least 0. */
  mostKw: number;
  weight: number;
}

export const NO_OFFER: Offer = { leastKw: 0, mostKw: 0, weight: 0 };

/** Divides a power by weight. What one battery cannot give goes to the others. */
export function shareWork(totalKw: number, offers: readonly Offer[]): number[] {
  const sharesKw = offers.map(() => 0);
  const reachKw = (n: number): number => (totalKw > 0 ? offers[n].mostKw : -offers[n].leastKw);
  // Those that reach their limit soonest come first, so one pass is enough.
  const order = [...offers.keys()]
    .filter((n) => offers[n].weight > 0)
    .sort((a, b) => reachKw(a) / offers[a].weight - reachKw(b) / offers[b].weight);
  let leftKw = Math.abs(totalKw);
  let leftWeight = order.reduce((sum, n) => sum + offers[n].weight, 0);
  for (const n of order) {
    const { weight } = offers[n];
    const kw = Math.min(leftKw * Math.min(weight / Math.max(leftWeight, weight), 1), reachKw(n));
    sharesKw[n] = Math.sign(totalKw) * kw;
    leftKw -= kw;
    leftWeight -= weight;
  }
  return sharesKw;
}
