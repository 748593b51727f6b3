import type {
  CapacitorControl,
  GeneratorControl,
  InverterControl,
  Protection,
  Regulator,
} from '../controls/settings.js';
import type { ComplexMatrix } from './complex-matrix.js';
import type { VoltageLaw } from './voltage-law.js';

/** Conductors on a bus. Nodes 1 to 3 are the phases a to c, and 0 is earth. */
export interface Terminal {
  bus: string;
  nodes: number[];
}

/** Names are in lower case. */
export interface Part {
  name: string;
  /** For messages, as in `feeder.dss:12: line.l1`. */
  origin: string;
}

export interface Source extends Part {
  terminal: Terminal;
  kv: number;
  pu: number;
  angleDeg: number;
  ohms: ComplexMatrix;
}

export interface Line extends Part {
  kind: 'line';
  terminals: Terminal[];
  ohms: ComplexMatrix;
  /** The whole line's shunt susceptance. */
  siemens: number[][];
}

export interface Winding {
  /** For each phase, the two conductors of the terminal that its coil lies between. */
  coils: [number, number][];
  delta: boolean;
  coilVolts: number;
  resistancePu: number;
  tap: number;
  minTap: number;
  maxTap: number;
  tapStep: number;
  /** From the neutral to earth. */
  neutralOhms: [number, number] | null;
}

/** Step 0 is the middle of the range, as in OpenDSS. */
export function tapAt({ minTap, maxTap, tapStep }: Winding, step: number): number {
  return (minTap + maxTap) / 2 + step * tapStep;
}

export function stepOf(winding: Winding, tap: number): number {
  return Math.round((tap - tapAt(winding, 0)) / winding.tapStep) + 0; // never −0
}

export interface Transformer extends Part {
  kind: 'transformer';
  terminals: Terminal[];
  windings: Winding[];
  phaseVa: number;
  /** Between windings 1 and 2, 1 and 3, and 2 and 3. */
  reactancesPu: number[];
  coreLossPu: number;
  magnetisingPu: number;
  /** A trace of admittance to earth, which gives an unearthed winding a reference. */
  earthingPu: number;
}

export type Branch = Line | Transformer;

/** Whatever draws power at a bus. Generation draws a negative amount. */
export interface Shunt extends Part {
  kind: 'load' | 'capacitor' | 'reactor' | 'pv' | 'storage' | 'generator';
  bus: string;
  /** The pairs of nodes that share its power equally. */
  legs: [number, number][];
  legVolts: number;
  kw: number;
  kvar: number;
  law: VoltageLaw;
  ratedKw?: number;
  ratedKwh?: number;
  /** A capacitor's steps, each of this kvar. A state is 1 for closed and 0 for open. */
  steps?: { kvar: number; states: number[]; delta: boolean };
}

/** A feeder as its files describe it. */
export interface Circuit {
  name: string;
  frequencyHz: number;
  source: Source;
  branches: Branch[];
  shunts: Shunt[];
  regulators: Regulator[];
  capacitorControls: CapacitorControl[];
  inverterControls: InverterControl[];
  generatorControls: GeneratorControl[];
  protection: Protection[];
  /** Of the snapshot. */
  hourOfDay: number;
  /** Line to line. */
  voltageBasesKv: number[];
  /** Line to neutral, for the buses whose base is already decided. */
  busBaseVolts: Map<string, number>;
  coordinates: Map<string, { x: number; y: number }>;
}

/** Marks the loose end of a branch that is open. No name in a file can hold it. */
export const OPEN_END = '.open';
