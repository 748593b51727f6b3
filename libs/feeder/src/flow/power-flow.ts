import { InputError } from '@sunkeel/contracts';
import { lineAdmittance, transformerAdmittance } from './admittance.js';
import type { Branch, Shunt, Terminal, Transformer, VoltageLaw } from './circuit.js';
import { type Complex, type ComplexMatrix, inverse } from './complex.js';
import { SparseSystem } from './sparse-system.js';
import type { Topology } from './topology.js';

const MOST_ITERATIONS = 200;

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
function admittanceShare(law: VoltageLaw, exponent: number, u: number): number {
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

/**
 * The unbalanced power flow, by current injection on a nodal admittance matrix. A radial feeder
 * factors without fill, so an iteration costs what a sweep does, and any winding connection works.
 */
export class PowerFlow {
  /** To earth. Node n is at 2n (real) and 2n + 1 (imaginary). */
  readonly volts: Float64Array;
  readonly draws: Draw[];
  /** The voltage behind the source's impedance, likewise for its three phases. */
  readonly sourceVolts = new Float64Array(6);
  private readonly source: Stamp;
  private readonly stamps = new Map<Branch, Stamp>();
  private readonly taps = new Map<Transformer, number[]>();
  private readonly system: SparseSystem;
  private readonly next: Float64Array;
  private factored = false;

  constructor(
    readonly topology: Topology,
    shunts: readonly Shunt[] = topology.circuit.shunts,
  ) {
    const { source, branches } = topology.circuit;
    this.source = new Stamp(this.nodesOf(source.terminal), inverse(source.ohms));
    for (const branch of branches) {
      const nodes = branch.terminals.flatMap((terminal) => this.nodesOf(terminal));
      if (branch.kind === 'line') {
        this.stamps.set(branch, new Stamp(nodes, lineAdmittance(branch)));
      } else {
        const taps = branch.windings.map(({ tap }) => tap);
        this.taps.set(branch, taps);
        this.stamps.set(branch, new Stamp(nodes, transformerAdmittance(branch, taps)));
      }
    }
    this.draws = shunts.map(
      (shunt) => new Draw(shunt, this.nodesOf({ bus: shunt.bus, nodes: shunt.legs.flat() })),
    );
    this.system = new SparseSystem(topology.nodeCount, [
      ...[this.source, ...this.stamps.values()].map(({ nodes }) => nodes),
      ...this.draws.map(({ ends }) => [...ends]),
    ]);
    this.volts = new Float64Array(2 * topology.nodeCount + 2);
    this.next = this.volts.slice();
    for (let phase = 0; phase < 3; phase++) this.setSource(phase, 1, 0);
  }

  nodesOf({ bus, nodes }: Terminal): number[] {
    const { buses, nodeCount } = this.topology;
    return nodes.map((node) => buses.get(bus)!.nodes.get(node) ?? nodeCount);
  }

  voltageAt(node: number): Complex {
    return [this.volts[2 * node], this.volts[2 * node + 1]];
  }

  stampOf(branch: Branch): Stamp {
    return this.stamps.get(branch)!;
  }

  /** Scales and turns one phase of the source, from what the circuit gives. */
  setSource(phase: number, gain: number, shiftRad: number): void {
    const { kv, pu, angleDeg } = this.topology.circuit.source;
    const volts = (gain * pu * 1000 * kv) / Math.sqrt(3);
    const angleRad = ((angleDeg - 120 * phase) * Math.PI) / 180 + shiftRad;
    this.sourceVolts[2 * phase] = volts * Math.cos(angleRad);
    this.sourceVolts[2 * phase + 1] = volts * Math.sin(angleRad);
  }

  tapOf(transformer: Transformer, winding: number): number {
    return this.taps.get(transformer)![winding];
  }

  setTap(transformer: Transformer, winding: number, tapPu: number): void {
    const taps = this.taps.get(transformer)!;
    taps[winding] = tapPu;
    this.stampOf(transformer).set(transformerAdmittance(transformer, taps));
    this.factored = false;
  }

  /** From the last solution, until no shunt's voltage moves by more than the tolerance. */
  solve(tolerancePu = 1e-7): void {
    if (!this.factored) this.factor();
    const { volts, next, draws } = this;
    for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
      this.inject();
      this.system.solve(next);
      let moved = Number.isFinite(next[0]) ? 0 : NaN;
      for (const { ends, perVoltSquared } of draws) {
        for (let k = 0; k < ends.length; k += 2) {
          const from = 2 * ends[k];
          const to = 2 * ends[k + 1];
          const re = next[from] - next[to] - volts[from] + volts[to];
          const im = next[from + 1] - next[to + 1] - volts[from + 1] + volts[to + 1];
          moved = Math.max(moved, (re * re + im * im) * perVoltSquared);
        }
      }
      volts.set(next);
      if (moved <= tolerancePu * tolerancePu) return;
    }
    throw new InputError(
      'The power flow does not converge. The feeder may be unable to carry this much power; ' +
        'check the ratings, the units of length and the kV of its loads.',
    );
  }

  /** What flows from the source into its bus, and the real power that branches lose. */
  totals(): { sourceKw: number; sourceKvar: number; lossesKw: number } {
    const { volts } = this;
    const amps = new Float64Array(2);
    const into = (stamp: Stamp, across: Float64Array): Complex =>
      stamp.nodes.reduce<Complex>(
        ([kw, kvar], node, conductor) => {
          stamp.current(conductor, across, amps);
          const [re, im] = this.voltageAt(node);
          return [
            kw + (re * amps[0] + im * amps[1]) / 1000,
            kvar + (im * amps[0] - re * amps[1]) / 1000,
          ];
        },
        [0, 0],
      );
    const drop = volts.map((value) => -value);
    for (let k = 0; k < 6; k++)
      drop[2 * this.source.nodes[k >> 1] + (k & 1)] += this.sourceVolts[k];
    const [sourceKw, sourceKvar] = into(this.source, drop);
    const lossesKw = [...this.stamps.values()].reduce((kw, each) => kw + into(each, volts)[0], 0);
    return { sourceKw, sourceKvar, lossesKw };
  }

  private factor(): void {
    const { system } = this;
    system.clear();
    for (const { nodes, values } of [this.source, ...this.stamps.values()]) {
      let at = 0;
      for (const i of nodes) for (const j of nodes) system.add(i, j, values[at++], values[at++]);
    }
    for (const { ends, g, b } of this.draws) {
      for (let k = 0; k < ends.length; k++) {
        system.add(ends[k], ends[k], g, b);
        system.add(ends[k], ends[k ^ 1], -g, -b);
      }
    }
    system.factor();
    this.factored = true;
  }

  private inject(): void {
    const { volts, next, sourceVolts } = this;
    const { nodes, values } = this.source;
    next.fill(0);
    for (let i = 0, at = 0; i < 3; i++) {
      for (let j = 0; j < 6; j += 2, at += 2) {
        next[2 * nodes[i]] += values[at] * sourceVolts[j] - values[at + 1] * sourceVolts[j + 1];
        next[2 * nodes[i] + 1] += values[at] * sourceVolts[j + 1] + values[at + 1] * sourceVolts[j];
      }
    }
    for (const draw of this.draws) {
      const { ends, law, siemensPerKw } = draw;
      if (draw.kw === 0 && draw.kvar === 0 && draw.g === 0 && draw.b === 0) continue;
      for (let k = 0; k < ends.length; k += 2) {
        const from = 2 * ends[k];
        const to = 2 * ends[k + 1];
        const re = volts[from] - volts[to];
        const im = volts[from + 1] - volts[to + 1];
        const u = Math.sqrt((re * re + im * im) * draw.perVoltSquared);
        const pShare = admittanceShare(law, law.pExponent, u);
        const qShare =
          law.qExponent === law.pExponent ? pShare : admittanceShare(law, law.qExponent, u);
        const g = draw.g - draw.kw * siemensPerKw * pShare;
        const b = draw.b + draw.kvar * siemensPerKw * qShare;
        next[from] += g * re - b * im;
        next[from + 1] += g * im + b * re;
        next[to] -= g * re - b * im;
        next[to + 1] -= g * im + b * re;
      }
    }
  }
}
