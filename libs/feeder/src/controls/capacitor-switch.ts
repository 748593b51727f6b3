import { magnitude } from '@sunkeel/signal';
import type { Terminal } from '../flow/circuit.js';
import type { PowerDraw } from '../flow/elements.js';
import type { PowerFlow } from '../flow/power-flow.js';
import { type CapacitorControl, valueOfPhase } from './settings.js';
import { type SwitchingControl, Timer } from './switching-control.js';

/** As in OpenDSS, a bank counts as having opened this long before the start. */
const FIRST_OPEN_SECONDS = 300;
/** On power factor, a further step closes only if the reactive power is above half of one. */
const LEAST_SHARE_OF_STEP = 0.5;

/** +1 closes a step, and −1 opens one. */
type Move = -1 | 0 | 1;

/** A capacitor bank's control. Each action closes or opens one step. */
export class CapacitorSwitch implements SwitchingControl {
  /** For each step, 1 if it is closed and 0 if it is open. */
  readonly states: number[];
  locked = false;
  private readonly draw: PowerDraw;
  private readonly stepKvar: number;
  private readonly timer = new Timer();
  private secondsSinceOpening = FIRST_OPEN_SECONDS;

  constructor(
    private readonly flow: PowerFlow,
    readonly control: CapacitorControl,
    private readonly hourOfDay: () => number,
  ) {
    this.draw = flow.drawOf(control.capacitor);
    this.stepKvar = control.capacitor.steps!.kvar;
    this.states = [...control.capacitor.steps!.states];
  }

  get name(): string {
    return `capcontrol.${this.control.name}`;
  }

  get closedSteps(): number {
    return this.states.reduce((sum, state) => sum + state);
  }

  delaySeconds(): number {
    return this.delayOf(this.wanted());
  }

  prepare(): () => void {
    const move = this.wanted();
    return () => this.move(move);
  }

  advance(seconds: number): boolean {
    const move = this.wanted();
    const due = this.timer.expires(seconds, this.delayOf(move));
    this.secondsSinceOpening += seconds;
    if (due) this.move(move);
    return due;
  }

  private delayOf(move: Move): number {
    const { closeDelaySeconds, openDelaySeconds, deadSeconds } = this.control;
    if (move === 0) return Infinity;
    if (move < 0) return openDelaySeconds;
    return closeDelaySeconds + Math.max(deadSeconds - this.secondsSinceOpening, 0);
  }

  /** Steps close in their order, and open in the reverse. */
  private move(move: Move): void {
    const { states } = this;
    const last = states.lastIndexOf(1);
    if (move > 0) states[last + 1] = 1;
    else states[last] = 0;
    // OpenDSS gives a bank of several steps no dead time.
    if (move < 0 && states.length === 1) this.secondsSinceOpening = 0;
    this.flow.setReactive(this.draw, -this.stepKvar * this.closedSteps);
  }

  private wanted(): Move {
    if (this.locked) return 0;
    const closed = this.states.includes(1);
    const { override } = this.control;
    if (override) {
      const volts = this.voltsAt(override.terminal);
      if (closed && volts > override.maxVolts) return -1;
      if (!closed && volts < override.minVolts) return 1;
    }
    const { close, open } = this.conditions(closed);
    if (closed && open) return -1;
    return close && this.states.at(-1) === 0 ? 1 : 0;
  }

  private conditions(closed: boolean): { close: boolean; open: boolean } {
    const { type, on, off, terminal, metered, leastKvarShare } = this.control;
    if (type === 'voltage') {
      const volts = this.voltsAt(terminal);
      return { close: volts < on, open: volts > off };
    }
    if (type === 'time') {
      const hour = this.hourOfDay();
      if (on < off) return { close: hour >= on && hour < off, open: hour < on || hour >= off };
      return { close: hour >= on, open: hour >= off && hour < on };
    }
    if (type === 'current') {
      const amps = this.amps();
      return { close: amps > on, open: amps < off };
    }
    const [kw, kvar] = this.flow.powerInto(metered!.branch, metered!.end);
    if (type === 'kvar') return { close: kvar > on, open: kvar < off };
    const lagging = Math.abs(Math.cos(Math.atan2(kvar, kw)));
    const powerFactor = kvar < 0 ? 2 - lagging : lagging;
    const leastSteps = closed ? LEAST_SHARE_OF_STEP : leastKvarShare * this.states.length;
    return {
      close: powerFactor < on && kvar > leastSteps * this.stepKvar,
      open: powerFactor > off,
    };
  }

  /** To earth, except that one phase of a delta bank is measured to the next. */
  private voltsAt(terminal: Terminal): number {
    const { flow } = this;
    const { ptPhase, ptRatio, capacitor } = this.control;
    const nodes = flow.nodesOf(terminal);
    if (typeof ptPhase === 'number' && capacitor.steps!.delta && nodes.length > 1) {
      const pair = [nodes[ptPhase], nodes[(ptPhase + 1) % nodes.length]];
      return magnitude(flow.voltageAcross(pair)) / ptRatio;
    }
    const volts = nodes.map((node) => magnitude(flow.voltageAt(node)));
    return valueOfPhase(ptPhase, volts) / ptRatio;
  }

  private amps(): number {
    const { metered, terminal, ctPhase, ctRatio } = this.control;
    // For one phase, OpenDSS reads the element's first terminal, whichever the control names.
    const end = typeof ctPhase === 'number' ? 0 : metered!.end;
    const amps = terminal.nodes.map((_, phase) =>
      magnitude(this.flow.currentInto(metered!.branch, end, phase)),
    );
    return valueOfPhase(ctPhase, amps) / ctRatio;
  }
}
