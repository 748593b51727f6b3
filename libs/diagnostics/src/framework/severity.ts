import type { Severity } from '@sunkeel/contracts';
import type { Signal } from './method.js';
import { quantityOf, terminalOf, unitFactor } from './terminals.js';

/** The sizes from which a finding is `info`, `warning` and `critical`. */
type Limits = readonly [info: number, warning: number, critical: number];

/** A swing goes on, so it matters at a smaller size than a single step does. */
export type Shape = 'swing' | 'step';

/** In hertz, in degrees, and otherwise as a share of the channel's level. */
const LIMITS: Record<string, Record<Shape, Limits>> = {
  frequency: { swing: [0.001, 0.01, 0.2], step: [0.005, 0.05, 0.5] },
  angle: { swing: [0.02, 1, Infinity], step: [0.1, 5, Infinity] },
  voltage: { swing: [0.0002, 0.005, 0.05], step: [0.001, 0.05, 0.5] },
  // A flow can be near zero, so no share of it is critical.
  flow: { swing: [0.001, 0.02, Infinity], step: [0.005, 0.5, Infinity] },
  other: { swing: [0.0002, 0.02, Infinity], step: [0.001, 0.5, Infinity] },
};
const POWERS = ['activePower', 'reactivePower', 'apparentPower'];
/** This much power is not negligible on a line of any size. */
const NOTABLE_WATTS = 1e6;

/** How much a change of this size in the signal matters. `signals` are all those at hand. */
export function severityOf(
  size: number,
  shape: Shape,
  signal: Signal,
  signals: readonly Signal[] = [],
): Severity {
  const quantity = quantityOf(signal);
  const isPower = POWERS.includes(quantity);
  const limits = LIMITS[isPower || quantity === 'current' ? 'flow' : quantity] ?? LIMITS.other;
  const [info, warning, critical] = limits[shape];
  const absolute = Math.abs(size) * unitFactor(signal);
  const isAbsolute = quantity === 'frequency' || quantity === 'angle';
  const level = isPower ? terminalPower(signal, signals) : levelOf(signal);
  const measure = isAbsolute ? absolute : absolute / level;
  if (measure > critical) return 'critical';
  if (measure >= warning) return 'warning';
  return measure >= info || (isPower && absolute >= NOTABLE_WATTS) ? 'info' : 'negligible';
}

/** Reactive power is often near zero, so each power is judged against its terminal's largest. */
function terminalPower(signal: Signal, signals: readonly Signal[]): number {
  const terminal = terminalOf(signal);
  const powers = signals.filter(
    (each) => POWERS.includes(each.quantity) && terminalOf(each) === terminal,
  );
  return Math.max(...[signal, ...powers].map(levelOf));
}

/** The root mean square of the values that are present. */
function levelOf(signal: Signal): number {
  let [sum, count] = [0, 0];
  for (const value of signal.values) {
    if (Number.isNaN(value)) continue;
    sum += value * value;
    count++;
  }
  return unitFactor(signal) * Math.sqrt(sum / (count || 1));
}
