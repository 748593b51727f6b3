import type { Shunt, VoltageLaw } from './circuit.js';
import type { ComplexMatrix } from './complex-matrix.js';

/** An element's admittances, and the solver's node for each of its conductors. */
export class Stamp {
  values = new Float64Array();

  constructor(
    readonly nodes: number[],
    admittance: ComplexMatrix,
  ) {
    this.set(admittance);
  }

  set(admittance: ComplexMatrix): void {
    this.values = Float64Array.from(admittance.flat(2));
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
export class Draw {
  kw: number;
  kvar: number;
  /** Pairs of nodes. */
  readonly ends: Int32Array;
  readonly law: VoltageLaw;
  readonly perVoltSquared: number;
  /** From kilowatts to a leg's siemens at the rated voltage. */
  readonly siemensPerKw: number;
  /** The part of a leg that is in the matrix. Only the rest is iterated on. */
  readonly g: number;
  readonly b: number;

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
    const passive = shunt.kind === 'load' || shunt.kind === 'capacitor';
    this.g = passive ? shunt.kw * this.siemensPerKw : 0;
    this.b = passive ? -shunt.kvar * this.siemensPerKw : 0;
  }
}

/** The admittance at `u` per unit of the rated voltage, over the admittance at that voltage. */
export function admittanceShare(law: VoltageLaw, exponent: number, u: number): number {
  if (u <= law.lowPu) return 1;
  if (u > law.maxPu) return law.maxPu ** (law.edgeExponent - 2);
  if (u <= law.minPu) {
    const { lowPu, minPu } = law;
    if (lowPu === 0) return minPu ** (law.edgeExponent - 2);
    // The current falls in a straight line to that of the rated impedance.
    return (
      (lowPu + ((minPu ** (law.edgeExponent - 1) - lowPu) * (u - lowPu)) / (minPu - lowPu)) / u
    );
  }
  if (exponent === 0) return 1 / (u * u);
  return exponent === 2 ? 1 : exponent === 1 ? 1 / u : u ** (exponent - 2);
}
