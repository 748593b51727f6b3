import { Random } from '@sunkeel/signal';

const CENTRE_SEED = 1;

/** Row after row, `width` values each. */
export interface Rows {
  width: number;
  values: Float64Array;
}

export function rowOf({ width, values }: Rows, row: number): Float64Array {
  return values.subarray(row * width, (row + 1) * width);
}

export function heightOf({ width, values }: Rows): number {
  return values.length / width;
}

/** Aguiar and others, equation 11: the kernel of every pair of streams, one state an instant. */
export function kernelStates(streams: readonly Float64Array[], sigma: number): Rows {
  const width = (streams.length * (streams.length - 1)) / 2;
  const values = new Float64Array(streams[0].length * width);
  let at = 0;
  for (let t = 0; t < streams[0].length; t++) {
    for (let i = 0; i < streams.length; i++) {
      for (let j = 0; j < i; j++) {
        values[at++] = Math.exp(-((streams[i][t] - streams[j][t]) ** 2) / (2 * sigma));
      }
    }
  }
  return { width, values };
}

/** Random perturbations of a state, at a root-mean-square distance of `spread` from it. */
export function centresAround(state: ArrayLike<number>, count: number, spread: number): Rows {
  const width = state.length;
  const random = new Random(CENTRE_SEED);
  const values = Float64Array.from(
    { length: count * width },
    (_, n) => state[n % width] + (spread * random.normal()) / Math.sqrt(width),
  );
  return { width, values };
}

/** Aguiar and others, equation 12: each state's value of each centre's radial function. */
export function lifted(states: Rows, centres: Rows): Rows {
  const { width } = states;
  const [instants, count] = [heightOf(states), heightOf(centres)];
  const values = new Float64Array(instants * count);
  const [x, c] = [states.values, centres.values];
  for (let t = 0; t < instants; t++) {
    for (let i = 0; i < count; i++) {
      let squared = 0;
      for (let n = 0; n < width; n++) {
        const apart = x[t * width + n] - c[i * width + n];
        squared += apart * apart;
      }
      values[t * count + i] = squared > 0 ? 0.5 * squared * Math.log(squared) : 0;
    }
  }
  return { width: count, values };
}
