import type { Regulator, Transformer, Winding } from './circuit.js';
import type { Stamp } from './elements.js';
import type { PowerFlow } from './power-flow.js';

const MOST_ROUNDS = 200;
/** Of the steps that seem needed, as regulators in series would overshoot together. */
const SHARE_AT_ONCE = 0.7;

/** A regulator's control, with its line-drop compensator and its timer. */
export class TapChanger {
  readonly transformer: Transformer;
  /** The lowest and the highest step. 0 is neutral. */
  readonly range: [number, number];
  locked: boolean;
  private readonly winding: Winding;
  private readonly stamp: Stamp;
  private readonly conductors: number[];
  private readonly amps = new Float64Array(2);
  private dueInSeconds: number;

  constructor(
    private readonly flow: PowerFlow,
    readonly regulator: Regulator,
  ) {
    this.transformer = flow.topology.circuit.branches.find(
      (each): each is Transformer =>
        each.kind === 'transformer' && each.name === regulator.transformer,
    )!;
    this.winding = this.transformer.windings[regulator.winding];
    this.stamp = flow.stampOf(this.transformer);
    const first = regulator.winding * this.transformer.terminals[0].nodes.length;
    this.conductors = this.winding.coils[regulator.phase].map((k) => first + k);
    const { minTap, maxTap, tapStep } = this.winding;
    this.range = [Math.round((minTap - 1) / tapStep), Math.round((maxTap - 1) / tapStep)];
    this.locked = regulator.mostStepsAtOnce === 0;
    this.dueInSeconds = regulator.delaySeconds;
  }

  get step(): number {
    const tap = this.flow.tapOf(this.transformer, this.regulator.winding);
    return Math.round((tap - 1) / this.winding.tapStep) + 0; // never −0
  }

  set step(step: number) {
    this.flow.setTap(this.transformer, this.regulator.winding, 1 + step * this.winding.tapStep);
  }

  /** The steps to the middle of the band; 0 within the band, or at the end of the range. */
  wanted(): number {
    if (this.locked) return 0;
    const { regulator, stamp, conductors, amps, winding } = this;
    const { ptRatio, ctAmps, compensatorVolts: ldc } = regulator;
    const { volts } = this.flow;
    const from = 2 * stamp.nodes[conductors[0]];
    const to = 2 * stamp.nodes[conductors[1]];
    stamp.current(conductors[0], volts, amps);
    const re = (volts[from] - volts[to]) / ptRatio + (ldc[0] * amps[0] - ldc[1] * amps[1]) / ctAmps;
    const im =
      (volts[from + 1] - volts[to + 1]) / ptRatio + (ldc[0] * amps[1] + ldc[1] * amps[0]) / ctAmps;
    const shortVolts = regulator.targetVolts - Math.sqrt(re * re + im * im);
    if (Math.abs(shortVolts) <= regulator.bandVolts / 2) return 0;
    const steps = Math.round((shortVolts * ptRatio) / winding.coilVolts / winding.tapStep);
    return Math.min(Math.max(this.step + steps, this.range[0]), this.range[1]) - this.step;
  }

  /** Lets time pass, and says whether the tap moved. The flow must then be solved again. */
  advance(seconds: number): boolean {
    const wanted = this.wanted();
    this.dueInSeconds = wanted === 0 ? this.regulator.delaySeconds : this.dueInSeconds - seconds;
    if (wanted === 0 || this.dueInSeconds > 0) return false;
    this.step += Math.sign(wanted);
    this.dueInSeconds = this.regulator.tapDelaySeconds;
    return true;
  }
}

/** Solves with every regulator at rest, the quickest acting first. False if they hunt for ever. */
export function settle(flow: PowerFlow, changers: readonly TapChanger[]): boolean {
  for (let round = 0; round < MOST_ROUNDS; round++) {
    flow.solve();
    const moves = changers
      .map((changer) => ({ changer, steps: changer.wanted(), ...changer.regulator }))
      .filter(({ steps }) => steps !== 0);
    if (moves.length === 0) return true;
    const soonest = Math.min(...moves.map(({ delaySeconds }) => delaySeconds));
    for (const { changer, steps, delaySeconds, mostStepsAtOnce } of moves) {
      const count = Math.min(Math.trunc(SHARE_AT_ONCE * Math.abs(steps)), mostStepsAtOnce);
      if (delaySeconds === soonest) changer.step += Math.sign(steps) * Math.max(count, 1);
    }
  }
  flow.solve();
  return false;
}
