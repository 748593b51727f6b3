import { add, type Complex, magnitude, multiply, scale } from '@sunkeel/signal';
import { stepOf, tapAt, type Transformer, type Winding } from '../flow/circuit.js';
import type { PowerFlow } from '../flow/power-flow.js';
import type { Regulator, RegulatorTarget } from './settings.js';
import { type SwitchingControl, Timer } from './switching-control.js';

/** A snapshot takes this share of the steps needed, or regulators in series would overshoot. */
const SHARE_AT_ONCE = 0.7;
/** With inverse time, the delay is divided by this at most. */
const MOST_SPEED_UP = 10;

/** A regulator's control, with its line-drop compensator and its timers. */
export class TapChanger implements SwitchingControl {
  readonly transformer: Transformer;
  /** The lowest and the highest step. 0 is the middle of the range. */
  readonly range: [number, number];
  locked: boolean;
  private reversed = false;
  private readonly tapped: Winding;
  /** For each phase of the measured winding, the solver's nodes at the ends of its coil. */
  private readonly coilNodes: number[][];
  private readonly remoteNodes: number[] | null;
  private readonly tapTimer = new Timer();
  private readonly reverseTimer = new Timer();

  constructor(
    private readonly flow: PowerFlow,
    readonly regulator: Regulator,
  ) {
    this.transformer = flow.topology.circuit.branches.find(
      (each): each is Transformer =>
        each.kind === 'transformer' && each.name === regulator.transformer,
    )!;
    const { windings, terminals } = this.transformer;
    const nodes = flow.nodesOf(terminals[regulator.winding]);
    this.coilNodes = windings[regulator.winding].coils.map((coil) => coil.map((k) => nodes[k]));
    this.remoteNodes = regulator.remote && flow.nodesOf(regulator.remote);
    const tapped = (this.tapped = windings[regulator.tapWinding]);
    this.range = [stepOf(tapped, tapped.minTap), stepOf(tapped, tapped.maxTap)];
    this.locked = regulator.mostStepsAtOnce === 0;
  }

  get name(): string {
    return `regcontrol.${this.regulator.name}`;
  }

  /** In per unit. A file may put it between two steps. */
  get tap(): number {
    return this.flow.tapOf(this.transformer, this.regulator.tapWinding);
  }

  get step(): number {
    return stepOf(this.tapped, this.tap);
  }

  set step(step: number) {
    this.flow.setTap(this.transformer, this.regulator.tapWinding, tapAt(this.tapped, step));
  }

  /** The steps to the middle of the band; 0 within the band, or at the end of the range. */
  wanted(): number {
    const [lowest, highest] = this.range;
    return Math.min(Math.max(this.step + this.need().steps, lowest), highest) - this.step;
  }

  delaySeconds(): number {
    return Math.min(this.need().delaySeconds, this.reverseDelaySeconds());
  }

  prepare(): () => void {
    const { steps, delaySeconds } = this.need();
    const reverseSeconds = this.reverseDelaySeconds();
    // The share is of the whole need, even where the range has fewer steps left.
    const { tapStep } = this.tapped;
    const share = Math.trunc((SHARE_AT_ONCE * Math.abs(steps * tapStep)) / tapStep);
    const count = Math.min(Math.max(share, 1), this.regulator.mostStepsAtOnce);
    return () => {
      if (delaySeconds <= reverseSeconds) this.move(Math.sign(steps) * count);
      if (reverseSeconds <= delaySeconds) this.reversed = !this.reversed;
    };
  }

  /** Lets time pass, and says whether the tap moved. The flow must then be solved again. */
  advance(seconds: number): boolean {
    if (this.reverseTimer.expires(seconds, this.reverseDelaySeconds())) {
      this.reversed = !this.reversed;
    }
    const { steps, delaySeconds } = this.need();
    if (!this.tapTimer.expires(seconds, delaySeconds)) return false;
    this.move(Math.sign(steps));
    this.tapTimer.start(this.regulator.tapDelaySeconds);
    return true;
  }

  private move(steps: number): void {
    const { minTap, maxTap, tapStep } = this.tapped;
    const tap = Math.min(Math.max(this.tap + steps * tapStep, minTap), maxTap);
    this.flow.setTap(this.transformer, this.regulator.tapWinding, tap);
  }

  /** Infinity unless the power flows against the direction that the control is set for. */
  private reverseDelaySeconds(): number {
    const { reverse, winding } = this.regulator;
    if (!reverse || this.locked) return Infinity;
    const [backwardKw] = this.flow.powerInto(this.transformer, winding);
    const againstKw = this.reversed ? -backwardKw : backwardKw;
    return againstKw > reverse.thresholdKw ? reverse.delaySeconds : Infinity;
  }

  /** The steps that the voltage calls for, and the wait before the first: Infinity for none. */
  private need(): { steps: number; delaySeconds: number } {
    const { minTap, maxTap, tapStep } = this.tapped;
    const need = this.locked ? null : this.correction();
    const steps = Math.round((need?.tapPu ?? 0) / tapStep);
    const room = steps > 0 ? maxTap - this.tap : this.tap - minTap;
    return need && steps !== 0 && room > 1e-9
      ? { steps, delaySeconds: need.delaySeconds }
      : { steps: 0, delaySeconds: Infinity };
  }

  /** The change of tap that would bring the voltage to its target; null within the band. */
  private correction(): { tapPu: number; delaySeconds: number } | null {
    const { regulator } = this;
    const reverse = this.reversed ? regulator.reverse : null;
    if (reverse?.goesToNeutral) {
      return { tapPu: 1 - this.tap, delaySeconds: regulator.tapDelaySeconds };
    }
    const target = reverse ?? regulator;
    const otherSide = reverse !== null && !reverse.cogeneration;
    const { localVolts, sensedVolts } = this.measure(target);
    const volts = otherSide ? sensedVolts / this.tap : sensedVolts;
    const overLimit = localVolts > regulator.limitVolts;
    if (!overLimit && Math.abs(target.targetVolts - volts) <= target.bandVolts / 2) return null;

    const boostVolts = overLimit ? regulator.limitVolts - localVolts : target.targetVolts - volts;
    const { coilVolts } = this.transformer.windings[regulator.winding];
    const sign = otherSide || regulator.tapWinding !== regulator.winding ? -1 : 1;
    const halfBands = (2 * Math.abs(regulator.targetVolts - volts)) / regulator.bandVolts;
    const speedUp = regulator.inverseTime ? Math.min(halfBands, MOST_SPEED_UP) : 1;
    return {
      tapPu: (sign * boostVolts * regulator.ptRatio) / coilVolts,
      delaySeconds: regulator.delaySeconds / speedUp,
    };
  }

  /** The winding's own volts, and those of the place that is regulated. */
  private measure(target: RegulatorTarget): { localVolts: number; sensedVolts: number } {
    const { flow, regulator, remoteNodes } = this;
    const phase = this.measuredPhase();
    const local = scale(flow.voltageAcross(this.coilNodes[phase]), 1 / regulator.ptRatio);
    const localVolts = magnitude(local);
    if (remoteNodes) {
      const remoteVolts = magnitude(flow.voltageAcross(remoteNodes));
      return { localVolts, sensedVolts: remoteVolts / regulator.remote!.ptRatio };
    }
    const amps = flow.currentInto(this.transformer, regulator.winding, phase);
    // The current is counted into the winding, so adding its drop gives the voltage further out.
    const current: Complex = scale(amps, 1 / regulator.ctAmps);
    const sensedVolts =
      regulator.compensatorZVolts === 0
        ? magnitude(add(local, multiply(target.compensatorVolts, current)))
        : localVolts - target.compensatorZVolts * magnitude(current);
    return { localVolts, sensedVolts };
  }

  private measuredPhase(): number {
    const { phase } = this.regulator;
    if (typeof phase === 'number') return phase;
    const volts = this.coilNodes.map((nodes) => magnitude(this.flow.voltageAcross(nodes)));
    return volts.indexOf(Math[phase](...volts));
  }
}
