/** Without the jumps of a whole turn. Missing values stay missing. */
export function unwrapped(angles: Float64Array, turn: number): Float64Array {
  const smooth = angles.slice();
  let last = NaN;
  for (let n = 0; n < smooth.length; n++) {
    if (Number.isNaN(smooth[n])) continue;
    if (!Number.isNaN(last)) smooth[n] -= turn * Math.round((smooth[n] - last) / turn);
    last = smooth[n];
  }
  return smooth;
}

/** With a straight line across each gap of up to `longest` values. Not a copy if there is none. */
export function bridged(values: Float64Array, longest: number): Float64Array {
  let filled = values;
  let last = -Infinity;
  for (let n = 0; n < values.length; n++) {
    if (Number.isNaN(values[n])) continue;
    const span = n - last;
    if (span > 1 && span <= longest + 1) {
      if (filled === values) filled = values.slice();
      const slope = (values[n] - values[last]) / span;
      for (let k = 1; k < span; k++) filled[last + k] = values[last] + k * slope;
    }
    last = n;
  }
  return filled;
}

/** The stretches with no missing value. `to` is not included. */
export function runsOf(values: Float64Array): [from: number, to: number][] {
  const runs: [number, number][] = [];
  let from = 0;
  for (let n = 0; n < values.length; n++) {
    if (!Number.isNaN(values[n])) continue;
    if (n > from) runs.push([from, n]);
    from = n + 1;
  }
  if (values.length > from) runs.push([from, values.length]);
  return runs;
}
