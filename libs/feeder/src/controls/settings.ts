import type { Branch, Part, Shunt, Terminal } from '../flow/circuit.js';
import type { Curve } from '../interpolate.js';

/** The phase that a control measures, counted from 0, or a figure of all its phases. */
export type PhaseChoice = number | 'avg' | 'max' | 'min';

export function valueOfPhase(choice: PhaseChoice, values: readonly number[]): number {
  if (choice === 'avg') return values.reduce((sum, value) => sum + value) / values.length;
  return typeof choice === 'number' ? values[choice] : Math[choice](...values);
}

/** Volts are on the secondary of the regulator's voltage transformer. */
export interface RegulatorTarget {
  targetVolts: number;
  bandVolts: number;
  compensatorVolts: [r: number, x: number];
  /** Unless 0, it replaces R and X: this drop at the rated current is taken off the magnitude. */
  compensatorZVolts: number;
}

/** What a regulator does while real power flows backwards through it. */
export interface ReverseSettings extends RegulatorTarget {
  /** With cogeneration it goes on regulating the same side; otherwise it turns to the other. */
  cogeneration: boolean;
  goesToNeutral: boolean;
  thresholdKw: number;
  delaySeconds: number;
}

export interface Regulator extends Part, RegulatorTarget {
  transformer: string;
  /** The winding that it measures, counted from 0. */
  winding: number;
  tapWinding: number;
  phase: Exclude<PhaseChoice, 'avg'>;
  ptRatio: number;
  ctAmps: number;
  /** It measures between these two nodes in place of its winding. */
  remote: (Terminal & { ptRatio: number }) | null;
  /** The most that its own winding may have. */
  limitVolts: number;
  reverse: ReverseSettings | null;
  delaySeconds: number;
  /** Whether the delay shortens as the voltage goes further out of the band. */
  inverseTime: boolean;
  tapDelaySeconds: number;
  /** 0 for a regulator that is locked. */
  mostStepsAtOnce: number;
}

export interface CapacitorControl extends Part {
  capacitor: Shunt;
  type: 'current' | 'voltage' | 'kvar' | 'pf' | 'time';
  /** Secondary amperes or volts, kvar, the hour, or a power factor with leading ones as 2 − pf. */
  on: number;
  off: number;
  /** The phases of the terminal that it measures at. */
  terminal: Terminal;
  /** Where its current flows; `end` counts terminals from 0. Null if it needs only a voltage. */
  metered: { branch: Branch; end: number } | null;
  ptRatio: number;
  ctRatio: number;
  ptPhase: PhaseChoice;
  ctPhase: PhaseChoice;
  /** Whatever its type, it closes below and opens above these volts at this terminal. */
  override: { minVolts: number; maxVolts: number; terminal: Terminal } | null;
  /** On power factor, it closes only if the reactive power is above this share of the bank. */
  leastKvarShare: number;
  closeDelaySeconds: number;
  openDelaySeconds: number;
  /** How long a bank must discharge before it closes again. */
  deadSeconds: number;
}

/** What a PV system's or a battery's inverter can give. Positive power goes into the feeder. */
export interface InverterRating {
  kva: number;
  mostKvarGiven: number;
  mostKvarTaken: number;
  /** What is kept when the kVA does not cover both P and Q. */
  priority: 'var' | 'watt' | 'pf';
  /** Its reactive power unless a volt-var curve sets it. */
  reactive: { powerFactor: number } | { kvar: number };
  /** It gives no reactive power below the first, and all that it can only from the second up. */
  noVarsBelowKw: number;
  fullVarsFromKw: number;
  /** No reactive power while it is cut out. */
  varsNeedPower: boolean;
}

/** Volt-var and volt-watt control of one PV system or battery. Curves are per unit. */
export interface InverterControl extends Part {
  shunt: Shunt;
  rating: InverterRating;
  /** Each is two nodes, and the volts between them that are 1 pu. */
  sensors: (Terminal & { baseVolts: number })[];
  phase: PhaseChoice;
  voltVar: { curve: Curve; base: 'available' | 'maximum' } | null;
  voltWatt: {
    discharging: Curve | null;
    charging: Curve | null;
    /** 1 pu is the sum of this power and this multiple of the power available. */
    baseKw: number;
    availableFactor: number;
  } | null;
}

/** A generator whose reactive power holds its mean voltage. */
export interface GeneratorControl extends Part {
  shunt: Shunt;
  targetPu: number;
  minKvar: number;
  maxKvar: number;
}

/** A fuse, a recloser or a relay. The twin never opens one; it only warns of an overload. */
export interface Protection extends Part {
  branch: Branch;
  end: number;
  /** The least current that trips it, in a phase and to earth. */
  phaseAmps: number;
  earthAmps: number;
}
