import { InputError } from '@sunkeel/contracts';
import { magnitude } from '@sunkeel/signal';
import { readCircuit } from '../dss/read-circuit.js';
import type { OpenFile } from '../dss/script.js';
import { type Circuit, OPEN_END } from './circuit.js';
import { PowerFlow } from './power-flow.js';
import { settle, TapChanger } from './tap-changer.js';
import { type Topology, topologyOf } from './topology.js';

export const PHASES = ['a', 'b', 'c'] as const;
export type Phase = (typeof PHASES)[number];

export interface FeederModel extends Topology {
  /** Each bus's base, from line to neutral. */
  baseVolts: Map<string, number>;
}

export interface Solution {
  sourceKw: number;
  sourceKvar: number;
  lossesKw: number;
  voltages: { bus: string; phase: Phase; pu: number; angleDeg: number }[];
  /** By the name of the regulator's transformer. */
  taps: Record<string, number>;
}

/** Reads a radial feeder from OpenDSS files. */
export function readFeeder(
  path: string,
  open: OpenFile,
  warn: (text: string) => void = () => {},
): FeederModel {
  const topology = topologyOf(readCircuit(path, open, warn), warn);
  const unloaded = new PowerFlow(
    topology,
    // A trace of each shunt stays, as a star point may hang on nothing else.
    topology.circuit.shunts.map((shunt) => ({ ...shunt, kind: 'load', kw: 1e-9, kvar: 0 })),
  );
  unloaded.solve(Infinity);
  const bases = basesKvOf(topology.circuit).map((kv) => (1000 * kv) / Math.sqrt(3));
  const baseVolts = new Map<string, number>();
  for (const { name, nodes, parent, feed } of topology.buses.values()) {
    const volts = magnitude(unloaded.voltageAt(nodes.get(Math.min(...nodes.keys()))!));
    const [nearest] = bases.toSorted((a, b) => Math.abs(1 - volts / a) - Math.abs(1 - volts / b));
    baseVolts.set(name, feed?.kind === 'line' ? baseVolts.get(parent!.name)! : nearest);
  }
  return { ...topology, baseVolts };
}

/** Without VoltageBases, the ratings of the source and the windings serve. */
function basesKvOf({ voltageBasesKv, source, branches }: Circuit): number[] {
  if (voltageBasesKv.length > 0) return voltageBasesKv;
  const bases = [source.kv];
  for (const branch of branches.filter((each) => each.kind === 'transformer')) {
    for (const [n, { coils, coilVolts }] of branch.windings.entries()) {
      const acrossPhases = coils[0].every((k) => [1, 2, 3].includes(branch.terminals[n].nodes[k]));
      const kv = (coilVolts * (acrossPhases ? 1 : Math.sqrt(3))) / 1000;
      if (bases.every((base) => Math.abs(kv / base - 1) > 0.02)) bases.push(kv);
    }
  }
  return bases;
}

/** Regulators that `taps` names, by transformer or control, are held there. The others regulate. */
export function tapChangersOf(flow: PowerFlow, taps: Record<string, number>): TapChanger[] {
  const changers = flow.topology.circuit.regulators.map((each) => new TapChanger(flow, each));
  for (const [name, step] of Object.entries(taps)) {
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
  return changers;
}

export function tapsOf(changers: readonly TapChanger[]): Record<string, number> {
  return Object.fromEntries(changers.map(({ regulator, step }) => [regulator.transformer, step]));
}

export function solveFeeder(model: FeederModel, taps: Record<string, number> = {}): Solution {
  const flow = new PowerFlow(model);
  const changers = tapChangersOf(flow, taps);
  if (!settle(flow, changers)) {
    throw new InputError(
      'The regulators never come to rest. Widen their bands, or fix their taps.',
    );
  }
  const voltages = [...model.buses.values()]
    .filter(({ name }) => !name.endsWith(OPEN_END))
    .flatMap(({ name, nodes }) =>
      PHASES.flatMap((phase, n) => {
        if (!nodes.has(n + 1)) return [];
        const volts = flow.voltageAt(nodes.get(n + 1)!);
        const angleDeg = (Math.atan2(volts[1], volts[0]) * 180) / Math.PI;
        return [{ bus: name, phase, pu: magnitude(volts) / model.baseVolts.get(name)!, angleDeg }];
      }),
    );
  return { ...flow.totals(), voltages, taps: tapsOf(changers) };
}
