/** One device that gives PV, as the sharing of a limit sees it. */
export interface Sharer {
  ratingKw: number;
  /** The most that it can give. */
  mostKw: number;
  /** What it gives regardless, if it cannot be limited. Otherwise null. */
  fixedKw: number | null;
}

/**
 * Shares a limit by the ratings. What cannot be limited is taken off first, and what one inverter
 * cannot use under a limit of its own goes to the others.
 */
export function sharesOf(limitKw: number, sharers: Sharer[]): number[] {
  const shares = sharers.map(({ fixedKw }) => fixedKw ?? 0);
  const open = sharers
    .filter(({ fixedKw }) => fixedKw === null)
    .toSorted((a, b) => a.mostKw / a.ratingKw - b.mostKw / b.ratingKw);
  let leftKw = limitKw - sum(shares);
  let ratingsKw = sum(open.map(({ ratingKw }) => ratingKw));
  for (const sharer of open) {
    const shareKw = (leftKw * sharer.ratingKw) / ratingsKw;
    shares[sharers.indexOf(sharer)] = shareKw;
    leftKw -= Math.min(shareKw, sharer.mostKw);
    ratingsKw -= sharer.ratingKw;
  }
  return shares;
}

/** Fills the gaps among the ratings with equal parts of what the DER's rating leaves for them. */
export function filledRatings(ratingsKw: (number | null)[], pvKw: number): number[] {
  const known = ratingsKw.filter((ratingKw) => ratingKw !== null);
  const restKw = pvKw - sum(known);
  // Where the DER's rating leaves nothing, an unknown device is taken to be like the others.
  const eachKw =
    restKw > 0 ? restKw / (ratingsKw.length - known.length) : sum(known) / known.length;
  return ratingsKw.map((ratingKw) => ratingKw ?? eachKw);
}

export function sum(values: number[]): number {
  return values.reduce((total, value) => total + value, 0);
}
