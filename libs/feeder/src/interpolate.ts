/** Points of rising x. */
export type Curve = readonly (readonly [x: number, y: number])[];

/** Straight lines between the points, and level beyond the ends. */
export function interpolate(points: Curve, x: number): number {
  if (x <= points[0][0]) return points[0][1];
  const last = points[points.length - 1];
  return x > last[0] ? last[1] : extrapolate(points, x);
}

/** Straight lines between the points. The first and the last go on beyond the ends. */
export function extrapolate(points: Curve, x: number): number {
  if (points.length === 1) return points[0][1];
  let n = 1;
  while (n < points.length - 1 && x > points[n][0]) n++;
  const from = points[n - 1];
  const to = points[n];
  if (to[0] === from[0]) return x > to[0] ? to[1] : from[1];
  return from[1] + ((to[1] - from[1]) * (x - from[0])) / (to[0] - from[0]);
}
