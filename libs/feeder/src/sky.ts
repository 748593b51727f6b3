/** Irradiance in W/m² over a zone, during the second that starts at `secondMs`. */
export type Sky = (secondMs: number, zone: number) => number;

/**
 * Missing irradiance must not look like a cloud, so a gap is crossed in a straight line, and the
 * nearest known value holds at either end.
 */
export function withoutGaps(recorded: Float64Array): Float64Array {
  const values = recorded.slice();
  let known = -1;
  for (let k = 0; k < values.length; k++) {
    if (Number.isNaN(values[k])) continue;
    const from = known < 0 ? values[k] : values[known];
    for (let j = known + 1; j < k; j++) {
      values[j] = from + ((values[k] - from) * (j - known)) / (k - known);
    }
    known = k;
  }
  return values.fill(known < 0 ? 0 : values[known], known + 1);
}
