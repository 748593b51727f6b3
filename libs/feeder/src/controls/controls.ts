import { InputError } from '@sunkeel/contracts';
import type { PowerFlow } from '../flow/power-flow.js';
import { CapacitorSwitch } from './capacitor-switch.js';
import {
  type ContinuousControl,
  SmartInverter,
  solveWithControls,
  VoltageControlledGenerator,
} from './continuous-controls.js';
import type { SwitchingControl } from './switching-control.js';
import { TapChanger } from './tap-changer.js';

const MOST_ROUNDS = 200;
const SNAPSHOT_TOLERANCE_PU = 1e-7;
/** Of the last iteration's move. The error that is left is a small part of it. */
const TIME_STEP_TOLERANCE_PU = 1e-5;

/** All of a feeder's automatic controls, at work on one power flow. */
export class Controls {
  readonly changers: TapChanger[];
  readonly capacitorSwitches: CapacitorSwitch[];
  readonly inverters: SmartInverter[];
  /** For capacitors that switch by the clock. */
  hourOfDay: number;
  private readonly switching: (TapChanger | CapacitorSwitch)[];
  private readonly continuous: ContinuousControl[];

  /** Regulators that `taps` names, by transformer or by control, are held at those steps. */
  constructor(
    private readonly flow: PowerFlow,
    taps: Record<string, number> = {},
  ) {
    const { circuit } = flow.topology;
    this.hourOfDay = circuit.hourOfDay;
    this.changers = circuit.regulators.map((each) => new TapChanger(flow, each));
    for (const [name, step] of Object.entries(taps)) this.hold(name, step);
    this.capacitorSwitches = circuit.capacitorControls.map(
      (each) => new CapacitorSwitch(flow, each, () => this.hourOfDay),
    );
    this.inverters = circuit.inverterControls.map((each) => new SmartInverter(flow, each));
    this.switching = [...this.changers, ...this.capacitorSwitches];
    this.continuous = [
      ...this.inverters,
      ...circuit.generatorControls.map((each) => new VoltageControlledGenerator(flow, each)),
    ];
  }

  /** Each regulator's step, by the name of its transformer. */
  get taps(): Record<string, number> {
    return Object.fromEntries(this.changers.map((each) => [each.regulator.transformer, each.step]));
  }

  /** The steps of each capacitor, by its name: 1 for closed and 0 for open. */
  get capacitors(): Record<string, number[]> {
    return Object.fromEntries([
      ...this.flow.topology.circuit.shunts.flatMap(({ name, steps }) =>
        steps ? [[name, [...steps.states]]] : [],
      ),
      ...this.capacitorSwitches.map(({ control, states }) => [control.capacitor.name, [...states]]),
    ]);
  }

  /** Keeps the regulators and the capacitors as they are now. */
  lock(): void {
    for (const control of this.switching) control.locked = true;
  }

  /**
   * A snapshot, as OpenDSS makes one. Regulators and capacitors share one queue: those with the
   * shortest delay act, the flow is solved, and all look again. Returns the names of the controls
   * that never come to rest.
   */
  settle(): string[] {
    const hunting = new Set<SwitchingControl>();
    for (let round = 0; ; round++) {
      const unsettled = solveWithControls(this.flow, this.continuous, SNAPSHOT_TOLERANCE_PU);
      const delays = this.switching.map((control) => control.delaySeconds());
      const soonest = Math.min(...delays);
      if (soonest === Infinity) return [...new Set(unsettled.map(({ name }) => name))];
      if (round === MOST_ROUNDS) return [...hunting].map(({ name }) => name);
      const due = this.switching.filter((_, n) => delays[n] === soonest);
      if (round >= MOST_ROUNDS / 2) for (const control of due) hunting.add(control);
      for (const act of due.map((control) => control.prepare())) act();
    }
  }

  /** Solves after some time has passed, and tells of each regulator or capacitor that switches. */
  advance(seconds: number, onSwitch: (control: TapChanger | CapacitorSwitch) => void): void {
    this.hourOfDay = (this.hourOfDay + seconds / 3600) % 24;
    solveWithControls(this.flow, this.continuous, TIME_STEP_TOLERANCE_PU);
    let switched = false;
    for (const control of this.switching) {
      if (!control.advance(seconds)) continue;
      switched = true;
      onSwitch(control);
    }
    if (switched) solveWithControls(this.flow, this.continuous, TIME_STEP_TOLERANCE_PU);
  }

  private hold(name: string, step: number): void {
    const { changers } = this;
    const changer =
      changers.find(({ regulator }) => regulator.transformer === name.toLowerCase()) ??
      changers.find(({ regulator }) => regulator.name === name.toLowerCase());
    if (!changer) {
      const known = changers.map(({ regulator }) => regulator.transformer).join(', ');
      throw new InputError(`The feeder has no regulator "${name}". It has ${known || 'none'}.`);
    }
    const [lowest, highest] = changer.range;
    if (step < lowest || step > highest) {
      throw new InputError(`The tap of ${name} must be from ${lowest} to ${highest}, not ${step}.`);
    }
    changer.step = step;
    changer.locked = true;
  }
}
