import { clamp } from '@sunkeel/contracts';
import { magnitude } from '@sunkeel/signal';
import type { PowerDraw } from '../flow/elements.js';
import type { PowerFlow } from '../flow/power-flow.js';
import { extrapolate } from '../interpolate.js';
import { inverterOutput, type Output, remainderOf } from './inverter-output.js';
import { type GeneratorControl, type InverterControl, valueOfPhase } from './settings.js';

/** A control whose output follows the voltage with no delay and no steps. */
export interface ContinuousControl {
  /** For messages, as in `pvsystem.p1`. */
  readonly name: string;
  readonly draw: PowerDraw;
  /** The size that its error is measured against. */
  readonly kva: number;
  /** What it would give to the feeder at the present voltages. */
  target(): Output;
}

/** An inverter on volt-var and volt-watt curves. Its draw's `kw` is the power that is available. */
export class SmartInverter implements ContinuousControl {
  readonly draw: PowerDraw;
  /** Multiplies all its ratings, for a site that gives the DER another size than the file does. */
  size = 1;
  private readonly sensorNodes: number[][];

  constructor(
    private readonly flow: PowerFlow,
    readonly control: InverterControl,
  ) {
    this.draw = flow.drawOf(control.shunt);
    this.sensorNodes = control.sensors.map((sensor) => flow.nodesOf(sensor));
  }

  get name(): string {
    return `invcontrol.${this.control.name}`;
  }

  get kva(): number {
    return this.size * this.control.rating.kva;
  }

  target(): Output {
    const { sensors, phase, rating } = this.control;
    const levels = this.sensorNodes.map(
      (nodes, n) => magnitude(this.flow.voltageAcross(nodes)) / sensors[n].baseVolts,
    );
    const pu = valueOfPhase(phase, levels);
    const allowedKw = this.allowedKw(-this.draw.kw / this.size, pu);
    const { kw, kvar } = inverterOutput(rating, allowedKw, this.curveKvar(allowedKw, pu));
    return { kw: this.size * kw, kvar: this.size * kvar };
  }

  private allowedKw(availableKw: number, pu: number): number {
    const { voltWatt } = this.control;
    const curve = availableKw < 0 ? voltWatt?.charging : voltWatt?.discharging;
    if (!voltWatt || !curve) return availableKw;
    const baseKw = voltWatt.baseKw + voltWatt.availableFactor * Math.abs(availableKw);
    const mostKw = baseKw * clamp(extrapolate(curve, pu), 0, 1);
    return clamp(availableKw, -mostKw, mostKw);
  }

  private curveKvar(kw: number, pu: number): number | undefined {
    const { voltVar, rating } = this.control;
    if (!voltVar) return undefined;
    const share = clamp(extrapolate(voltVar.curve, pu), -1, 1);
    if (voltVar.base === 'available') return share * remainderOf(rating.kva, kw);
    return share * (share > 0 ? rating.mostKvarGiven : rating.mostKvarTaken);
  }
}

/** The reactive power of the trial that finds a generator's effect, as a share of its range. */
const TRIAL_SHARE = 0.05;

/** A generator that holds its voltage, as far as its reactive limits allow. */
export class VoltageControlledGenerator implements ContinuousControl {
  readonly draw: PowerDraw;
  readonly kva: number;
  private readonly kvarPerPu: number;

  constructor(
    private readonly flow: PowerFlow,
    private readonly control: GeneratorControl,
  ) {
    this.draw = flow.drawOf(control.shunt);
    this.kva = Math.max(control.maxKvar - control.minKvar, 1);
    const [raisedPu, plainPu] = [TRIAL_SHARE * this.kva, 0].map((kvar) => {
      this.draw.controlKvar = -kvar;
      flow.solve(1e-9);
      return this.voltagePu();
    });
    this.kvarPerPu = (TRIAL_SHARE * this.kva) / Math.max(raisedPu - plainPu, 1e-9);
  }

  get name(): string {
    return `generator.${this.control.name}`;
  }

  target(): Output {
    const { kw, kvar, controlKvar } = this.draw;
    const { targetPu, minKvar, maxKvar } = this.control;
    const neededKvar = -(kvar + controlKvar) + this.kvarPerPu * (targetPu - this.voltagePu());
    return { kw: -kw, kvar: clamp(neededKvar, minKvar, maxKvar) };
  }

  private voltagePu(): number {
    const { ends, shunt } = this.draw;
    const volts = shunt.legs.map((_, n) =>
      magnitude(this.flow.voltageAcross([ends[2 * n], ends[2 * n + 1]])),
    );
    return valueOfPhase('avg', volts) / shunt.legVolts;
  }
}

const MOST_ROUNDS = 500;
const FIRST_RELAXATION = 0.5;
const LEAST_RELAXATION = 0.01;
/** The error allowed, as a share of a control's kVA, for each pu of the flow's tolerance. */
const ERROR_PER_TOLERANCE = 100;

/**
 * Solves the flow with every control at its target, and returns those that do not get there.
 * Steep curves would overshoot, so each round goes a share of the way, chosen by Aitken's method.
 */
export function solveWithControls(
  flow: PowerFlow,
  controls: readonly ContinuousControl[],
  tolerancePu: number,
): readonly ContinuousControl[] {
  flow.solve(tolerancePu);
  let relaxation = FIRST_RELAXATION;
  let last: number[] | null = null;
  for (let round = 0; controls.length > 0; round++) {
    const errors = controls.flatMap(errorsOf);
    const unsettled = controls.filter(
      (_, n) => Math.hypot(errors[2 * n], errors[2 * n + 1]) > ERROR_PER_TOLERANCE * tolerancePu,
    );
    if (unsettled.length === 0 || round === MOST_ROUNDS) return unsettled;
    if (last) relaxation = clamp(relaxation * aitkenFactor(last, errors), LEAST_RELAXATION, 1);
    for (const [n, { draw, kva }] of controls.entries()) {
      draw.controlKw -= relaxation * kva * errors[2 * n];
      draw.controlKvar -= relaxation * kva * errors[2 * n + 1];
    }
    last = errors;
    flow.solve(tolerancePu);
  }
  return [];
}

/** How much more P and Q a control wants to give, as shares of its kVA. */
function errorsOf(control: ContinuousControl): [number, number] {
  const { draw, kva } = control;
  const { kw, kvar } = control.target();
  return [(kw + draw.kw + draw.controlKw) / kva, (kvar + draw.kvar + draw.controlKvar) / kva];
}

function aitkenFactor(last: number[], errors: number[]): number {
  let along = 0;
  let squared = 0;
  for (const [n, error] of errors.entries()) {
    along += last[n] * (last[n] - error);
    squared += (last[n] - error) ** 2;
  }
  return along > 0 ? along / squared : 1;
}
