/** One device that gives PV, as the sharing of a limit sees it. */
export interface Sharer {
  ratingKw: number;
  /** The most that it can give. */
  mostKw: number;
  /** What it gives now. Null when that is unknown. */
  givesKw: number | null;
  /** What it gives regardless, if it cannot be limited. Otherwise null. */
  fixedKw: number | null;
}

/**
 * Shares a limit so that an inverter in shade does not hold the others down. Each keeps what it
 * gives now, or the same part of that if the limit is lower, and the rest is shared by the ratings.
 * What cannot be limited is taken off first, and what one inverter cannot use under a limit of its
 * own goes to the others.
 */
export function sharesOf(limitKw: number, sharers: Sharer[]): number[] {
  const shares = sharers.map(({ fixedKw }) => fixedKw ?? 0);
  const open = sharers.filter(({ fixedKw }) => fixedKw === null);
  const openKw = limitKw - sum(shares);
  // An inverter that cannot be read may take its whole share, so then the ratings alone decide.
  const givenKw = open.some(({ givesKw }) => givesKw === null)
    ? 0
    : sum(open.map(({ givesKw }) => Math.max(givesKw!, 0)));
  const part = givenKw > 0 ? Math.min(openKw / givenKw, 1) : 0;
  const keptKw = ({ givesKw }: Sharer): number => part * Math.max(givesKw ?? 0, 0);
  const roomOf = (sharer: Sharer): number => (sharer.mostKw - keptKw(sharer)) / sharer.ratingKw;
  let leftKw = openKw - part * givenKw;
  let ratingsKw = sum(open.map(({ ratingKw }) => ratingKw));
  for (const sharer of open.toSorted((a, b) => roomOf(a) - roomOf(b))) {
    const addedKw = (leftKw * sharer.ratingKw) / ratingsKw;
    shares[sharers.indexOf(sharer)] = keptKw(sharer) + addedKw;
    leftKw -= Math.min(addedKw, sharer.mostKw - keptKw(sharer));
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
