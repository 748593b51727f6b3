import type { ComplexMatrix } from './complex-matrix.js';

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
  coilVolts: number;
  resistancePu: number;
  tap: number;
  minTap: number;
  maxTap: number;
  tapStep: number;
  /** From the neutral to earth. */
  neutralOhms: [number, number] | null;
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

/** P and Q follow powers of the voltage within a band, and an impedance outside it. */
export interface VoltageLaw {
  pExponent: number;
  qExponent: number;
  /** The exponent whose value at the band's edge sets that impedance. */
  edgeExponent: number;
  lowPu: number;
  minPu: number;
  maxPu: number;
}

export const CONSTANT_IMPEDANCE: VoltageLaw = {
  pExponent: 2,
  qExponent: 2,
  edgeExponent: 2,
  lowPu: 0,
  minPu: 0,
  maxPu: Infinity,
};

export const INVERTER: VoltageLaw = {
  pExponent: 0,
  qExponent: 0,
  edgeExponent: 0,
  lowPu: 0,
  minPu: 0.9,
  maxPu: 1.1,
};

/** Whatever draws power at a bus. Generation draws a negative amount. */
export interface Shunt extends Part {
  kind: 'load' | 'capacitor' | 'pv' | 'storage' | 'generator';
  bus: string;
  /** The pairs of nodes that share its power equally. */
  legs: [number, number][];
  legVolts: number;
  kw: number;
  kvar: number;
  law: VoltageLaw;
  ratedKw?: number;
  ratedKwh?: number;
}

export interface Regulator extends Part {
  transformer: string;
  /** Counted from 0, like `phase`. */
  winding: number;
  phase: number;
  targetVolts: number;
  bandVolts: number;
  ptRatio: number;
  ctAmps: number;
  compensatorVolts: [r: number, x: number];
  delaySeconds: number;
  tapDelaySeconds: number;
  /** 0 for a regulator that is locked. */
  mostStepsAtOnce: number;
}

/** A feeder as its files describe it. */
export interface Circuit {
  name: string;
  frequencyHz: number;
  source: Source;
  branches: Branch[];
  shunts: Shunt[];
  regulators: Regulator[];
  /** Line to line. */
  voltageBasesKv: number[];
  coordinates: Map<string, { x: number; y: number }>;
}

/** Marks the loose end of a line that is open. No name in a file can hold it. */
export const OPEN_END = '.open';
