/**
 * Y·V = I for a sparse, complex, symmetric Y, by L·D·Lᵀ in the given order. Vectors interleave real
 * and imaginary parts, and end with a slot for earth, whose index is `size`.
 */
export class SparseSystem {
  private readonly starts: Int32Array;
  private readonly rows: Int32Array;
  private readonly lower: Float64Array;
  /** Inverted by `factor`. */
  private readonly diagonal: Float64Array;

  /** Each group holds nodes that may all be coupled to each other. */
  constructor(
    readonly size: number,
    groups: Iterable<readonly number[]>,
  ) {
    const columns = Array.from({ length: size }, () => new Set<number>());
    for (const group of groups) {
      for (const i of group) for (const j of group) if (j < i && i < size) columns[j].add(i);
    }
    // Eliminating a node couples its neighbours. The first of them passes the rest on in its turn.
    for (const column of columns) {
      const first = Math.min(...column);
      for (const i of column) if (i !== first) columns[first].add(i);
    }
    this.rows = Int32Array.from(columns.flatMap((column) => [...column].sort((a, b) => a - b)));
    this.starts = new Int32Array(size + 1);
    for (const [j, column] of columns.entries()) this.starts[j + 1] = this.starts[j] + column.size;
    this.lower = new Float64Array(2 * this.rows.length);
    this.diagonal = new Float64Array(2 * size);
  }

  clear(): void {
    this.lower.fill(0);
    this.diagonal.fill(0);
  }

  /** Entries of earth, and those above the diagonal, are left out. */
  add(i: number, j: number, re: number, im: number): void {
    if (i < j || i === this.size) return;
    const values = i === j ? this.diagonal : this.lower;
    const at = 2 * (i === j ? i : this.rows.indexOf(i, this.starts[j]));
    values[at] += re;
    values[at + 1] += im;
  }

  factor(): void {
    const { starts, rows, lower, diagonal } = this;
    for (let j = 0; j < this.size; j++) {
      const norm = diagonal[2 * j] ** 2 + diagonal[2 * j + 1] ** 2;
      const dRe = (diagonal[2 * j] /= norm);
      const dIm = (diagonal[2 * j + 1] /= -norm);
      for (let a = starts[j]; a < starts[j + 1]; a++) {
        const re = lower[2 * a] * dRe - lower[2 * a + 1] * dIm;
        const im = lower[2 * a] * dIm + lower[2 * a + 1] * dRe;
        const i = rows[a];
        diagonal[2 * i] -= re * lower[2 * a] - im * lower[2 * a + 1];
        diagonal[2 * i + 1] -= re * lower[2 * a + 1] + im * lower[2 * a];
        for (let b = a + 1, at = starts[i]; b < starts[j + 1]; b++) {
          while (rows[at] !== rows[b]) at++;
          lower[2 * at] -= re * lower[2 * b] - im * lower[2 * b + 1];
          lower[2 * at + 1] -= re * lower[2 * b + 1] + im * lower[2 * b];
        }
        lower[2 * a] = re;
        lower[2 * a + 1] = im;
      }
    }
  }

  /** Turns currents into voltages, in place. */
  solve(x: Float64Array): void {
    const { starts, rows, lower, diagonal, size } = this;
    for (let j = 0; j < size; j++) {
      const re = x[2 * j];
      const im = x[2 * j + 1];
      for (let a = starts[j], end = starts[j + 1]; a < end; a++) {
        const i = 2 * rows[a];
        x[i] -= lower[2 * a] * re - lower[2 * a + 1] * im;
        x[i + 1] -= lower[2 * a] * im + lower[2 * a + 1] * re;
      }
    }
    for (let j = size - 1; j >= 0; j--) {
      let re = x[2 * j] * diagonal[2 * j] - x[2 * j + 1] * diagonal[2 * j + 1];
      let im = x[2 * j] * diagonal[2 * j + 1] + x[2 * j + 1] * diagonal[2 * j];
      for (let a = starts[j], end = starts[j + 1]; a < end; a++) {
        const i = 2 * rows[a];
        re -= lower[2 * a] * x[i] - lower[2 * a + 1] * x[i + 1];
        im -= lower[2 * a] * x[i + 1] + lower[2 * a + 1] * x[i];
      }
      x[2 * j] = re;
      x[2 * j + 1] = im;
    }
    x[2 * size] = x[2 * size + 1] = 0;
  }
}
