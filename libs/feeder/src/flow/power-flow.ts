import { InputError } from '@sunkeel/contracts';
import { add, type Complex, conjugate, multiply, scale, subtract, ZERO } from '@sunkeel/signal';
import { lineAdmittance, transformerAdmittance } from './admittance.js';
import type { Branch, Shunt, Terminal, Transformer } from './circuit.js';
import { inverse } from './complex-matrix.js';
import { PowerDraw, Stamp } from './elements.js';
import { SparseSystem } from './sparse-system.js';
import type { Topology } from './topology.js';
import { admittanceFactors } from './voltage-law.js';

const MOST_ITERATIONS = 200;
/** From a shunt's star point to earth, so that the point has a voltage when the shunt is off. */
const STAR_POINT_SIEMENS = 1e-12;

/**
 * The unbalanced power flow, by current injection on a nodal admittance matrix. Loops and any
 * winding connection work, and on a radial feeder an iteration costs no more than a sweep.
 */
export class PowerFlow {
  /** To earth. Node n is at 2n (real) and 2n + 1 (imaginary). */
  readonly volts: Float64Array;
  readonly draws: PowerDraw[];
  /** The voltage behind the source's impedance, likewise for its three phases. */
  readonly sourceVolts = new Float64Array(6);
  private readonly source: Stamp;
  private readonly stamps = new Map<Branch, Stamp>();
  private readonly taps = new Map<Transformer, number[]>();
  private readonly system: SparseSystem;
  private readonly next: Float64Array;
  private readonly drawsByShunt: Map<Shunt, PowerDraw>;
  /** Room for a pair of results, so that the loops allocate nothing. */
  private readonly pair = new Float64Array(2);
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
      (shunt) => new PowerDraw(shunt, this.nodesOf({ bus: shunt.bus, nodes: shunt.legs.flat() })),
    );
    this.drawsByShunt = new Map(this.draws.map((draw) => [draw.shunt, draw]));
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

  voltageAcross([from, to]: readonly number[]): Complex {
    return subtract(this.voltageAt(from), this.voltageAt(to));
  }

  /** Amperes that enter a branch by one conductor of one terminal, both counted from 0. */
  currentInto(branch: Branch, end: number, conductor: number): Complex {
    const { pair } = this;
    const width = branch.terminals[0].nodes.length;
    this.stampOf(branch).current(end * width + conductor, this.volts, pair);
    return [pair[0], pair[1]];
  }

  /** The kW and kvar that enter a branch by one terminal. */
  powerInto(branch: Branch, end: number): Complex {
    const voltAmps = this.nodesOf(branch.terminals[end]).map((node, conductor) =>
      multiply(this.voltageAt(node), conjugate(this.currentInto(branch, end, conductor))),
    );
    return scale(voltAmps.reduce(add, ZERO), 1 / 1000);
  }

  drawOf(shunt: Shunt): PowerDraw {
    return this.drawsByShunt.get(shunt)!;
  }

  /** For a capacitor that switches: the change is large, so it goes into the matrix. */
  setReactive(draw: PowerDraw, kvar: number): void {
    draw.kvar = kvar;
    draw.putInMatrix();
    this.factored = false;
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
    for (const { ends, g, b, shunt } of this.draws) {
      if (shunt.legs[0][1] > 3) system.add(ends[1], ends[1], STAR_POINT_SIEMENS, 0);
      for (let k = 0; k < ends.length; k++) {
        system.add(ends[k], ends[k], g, b);
        system.add(ends[k], ends[k ^ 1], -g, -b);
      }
    }
    system.factor();
    this.factored = true;
  }

  private inject(): void {
    const { volts, next, sourceVolts, pair } = this;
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
      const kw = draw.kw + draw.controlKw;
      const kvar = draw.kvar + draw.controlKvar;
      if (kw === 0 && kvar === 0 && draw.g === 0 && draw.b === 0) continue;
      for (let k = 0; k < ends.length; k += 2) {
        const from = 2 * ends[k];
        const to = 2 * ends[k + 1];
        const re = volts[from] - volts[to];
        const im = volts[from + 1] - volts[to + 1];
        const u = Math.sqrt((re * re + im * im) * draw.perVoltSquared);
        admittanceFactors(law, u, pair);
        const g = draw.g - kw * siemensPerKw * pair[0];
        const b = draw.b + kvar * siemensPerKw * pair[1];
        next[from] += g * re - b * im;
        next[from + 1] += g * im + b * re;
        next[to] -= g * re - b * im;
        next[to + 1] -= g * im + b * re;
      }
    }
  }
}
