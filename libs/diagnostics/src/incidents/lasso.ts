import { rowOf, type Rows } from './dictionary.js';
import { addScaled } from './moments.js';

/** A zero may stay one while its slope exceeds the penalty by no more than this share. */
const SLACK = 1e-6;
/** Of the diagonal. It keeps a system solvable whose active rows depend on each other. */
const JITTER = 1e-13;
const MOST_ROUNDS_PER_ROW = 4;

/** The entries of a column that are not zero. */
export interface Column {
  rows: number[];
  values: number[];
}

/** Minimises kᵀ(H + ridge)k − 2cᵀk + α‖k‖₁ exactly, by an active set, for one c after another. */
export class Lasso {
  private readonly pull: Float64Array;
  private readonly factor: Float64Array;
  private readonly aim: Float64Array;

  constructor(
    private readonly gram: Rows,
    private readonly alpha: number,
  ) {
    this.pull = new Float64Array(gram.width);
    this.aim = new Float64Array(gram.width);
    this.factor = new Float64Array(gram.width ** 2);
  }

  solve(c: Float64Array, ridge: number, start: Column): Column {
    const column = { rows: [...start.rows], values: [...start.values] };
    const signs = column.values.map(Math.sign);
    for (let round = 0; round < MOST_ROUNDS_PER_ROW * c.length; round++) {
      this.aimAt(c, ridge, column.rows, signs);
      if (!this.moveToAim(column, signs)) continue;
      const pull = this.pullOn(c, column);
      for (const row of column.rows) pull[row] = 0;
      let [steepest, most] = [-1, (this.alpha / 2) * (1 + SLACK)];
      for (let row = 0; row < pull.length; row++) {
        if (Math.abs(pull[row]) <= most) continue;
        steepest = row;
        most = Math.abs(pull[row]);
      }
      if (steepest < 0) break;
      column.rows.push(steepest);
      column.values.push(0);
      signs.push(Math.sign(pull[steepest]));
    }
    return column;
  }

  /** c − Hk, which is minus half the gradient. The next call overwrites it. */
  pullOn(c: Float64Array, { rows, values }: Column): Float64Array {
    this.pull.set(c);
    for (let n = 0; n < rows.length; n++)
      addScaled(this.pull, rowOf(this.gram, rows[n]), -values[n]);
    return this.pull;
  }

  /** The minimum over the active rows, were their signs to hold. By Cholesky's method. */
  private aimAt(c: Float64Array, ridge: number, rows: number[], signs: number[]): void {
    const { factor, aim } = this;
    const { width, values: gram } = this.gram;
    const size = rows.length;
    for (let i = 0; i < size; i++) {
      let rest = c[rows[i]] - (this.alpha / 2) * signs[i];
      for (let j = 0; j <= i; j++) {
        const entry = gram[rows[i] * width + rows[j]];
        let sum = entry;
        for (let n = 0; n < j; n++) sum -= factor[i * size + n] * factor[j * size + n];
        if (j === i) factor[i * size + i] = Math.sqrt(Math.max(sum + ridge, JITTER * entry));
        else rest -= (factor[i * size + j] = sum / factor[j * size + j]) * aim[j];
      }
      aim[i] = rest / factor[i * size + i];
    }
    for (let i = size - 1; i >= 0; i--) {
      for (let j = i + 1; j < size; j++) aim[i] -= factor[j * size + i] * aim[j];
      aim[i] /= factor[i * size + i];
    }
  }

  /** False if an entry reaches zero on the way. The move ends there, and the entry is dropped. */
  private moveToAim({ rows, values }: Column, signs: number[]): boolean {
    const { aim } = this;
    let [blocking, share] = [-1, 1];
    for (let n = 0; n < rows.length; n++) {
      if (aim[n] * signs[n] > 0) continue;
      const reached = values[n] / (values[n] - aim[n]) || 0;
      if (reached <= share) [blocking, share] = [n, reached];
    }
    for (let n = 0; n < rows.length; n++) values[n] += share * (aim[n] - values[n]);
    if (blocking >= 0) for (const list of [rows, values, signs]) list.splice(blocking, 1);
    return blocking < 0;
  }
}
