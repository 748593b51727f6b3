import type { Shunt } from './circuit.js';
import type { ComplexMatrix } from './complex-matrix.js';
import type { VoltageLaw } from './voltage-law.js';

/** An element's admittances, and the solver's node for each of its conductors. */
export class Stamp {
  /** Row by row, each as its real and its imaginary part. */
  readonly values: number[] = [];

  constructor(
    readonly nodes: number[],
    admittance: ComplexMatrix,
  ) {
    this.set(admittance);
  }

  set(admittance: ComplexMatrix): void {
    const { values } = this;
    values.length = 0;
    for (const row of admittance) for (const cell of row) values.push(cell[0], cell[1]);
  }

  /** Writes the current that enters the element by a conductor to `out[0]` and `out[1]`. */
  current(conductor: number, volts: Float64Array, out: Float64Array): void {
    const { nodes, values } = this;
    let re = 0;
    let im = 0;
    for (let j = 0, at = 2 * conductor * nodes.length; j < nodes.length; j++, at += 2) {
      re += values[at] * volts[2 * nodes[j]] - values[at + 1] * volts[2 * nodes[j] + 1];
      im += values[at] * volts[2 * nodes[j] + 1] + values[at + 1] * volts[2 * nodes[j]];
    }
    out[0] = re;
    out[1] = im;
  }
}

/** A shunt in the solver. Set `kw` and `kvar`, which hold at its rated voltage, between solves. */
export class PowerDraw {
  kw: number;
  kvar: number;
  /** What an inverter's or a generator's own control adds to those. */
  controlKw = 0;
  controlKvar = 0;
  /** Pairs of nodes. */
  readonly ends: Int32Array;
  readonly law: VoltageLaw;
  readonly perVoltSquared: number;
  /** From kilowatts to a leg's siemens at the rated voltage. */
  readonly siemensPerKw: number;
  /** The part of a leg that is in the matrix. Only the rest is iterated on. */
  g = 0;
  b = 0;

  constructor(
    readonly shunt: Shunt,
    ends: number[],
  ) {
    this.kw = shunt.kw;
    this.kvar = shunt.kvar;
    this.ends = Int32Array.from(ends);
    this.law = { ...shunt.law };
    this.perVoltSquared = 1 / shunt.legVolts ** 2;
    this.siemensPerKw = (1000 * this.perVoltSquared) / shunt.legs.length;
    if (['load', 'capacitor', 'reactor'].includes(shunt.kind)) this.putInMatrix();
  }

  putInMatrix(): void {
    this.g = this.kw * this.siemensPerKw;
    this.b = -this.kvar * this.siemensPerKw;
  }
}
