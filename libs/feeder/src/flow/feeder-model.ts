import { InputError } from '@sunkeel/contracts';
import { magnitude } from '@sunkeel/signal';
import { Controls } from '../controls/controls.js';
import { OPEN_END } from './circuit.js';
import { PowerFlow } from './power-flow.js';
import type { Topology } from './topology.js';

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
  /** The steps of each capacitor: 1 for closed and 0 for open. Absent if the feeder has none. */
  capacitors?: Record<string, number[]>;
}

const MOST_NAMES_SHOWN = 5;

/** One instant, with every control at rest. Regulators that `taps` names are held at those steps. */
export function solveFeeder(model: FeederModel, taps: Record<string, number> = {}): Solution {
  const flow = new PowerFlow(model);
  const controls = new Controls(flow, taps);
  const hunting = controls.settle();
  if (hunting.length > 0) {
    throw new InputError(
      `These controls never come to rest: ${hunting.slice(0, MOST_NAMES_SHOWN).join(', ')}. ` +
        'Widen their bands, flatten their curves, or fix the taps.',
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
  const { capacitors } = controls;
  const solution = { ...flow.totals(), voltages, taps: controls.taps };
  return Object.keys(capacitors).length > 0 ? { ...solution, capacitors } : solution;
}
