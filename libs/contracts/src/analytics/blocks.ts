import { z } from 'zod';
import { idSchema, instantSchema } from '../primitives.js';

/** What a terminal measures, in the order of a block. One with no current has the first three. */
export const TERMINAL_CHANNELS = [
  { name: 'frequency', unit: 'Hz', quantity: 'frequency' },
  { name: 'voltage', unit: 'V', quantity: 'voltage' },
  { name: 'voltageAngle', unit: 'deg', quantity: 'angle' },
  { name: 'current', unit: 'A', quantity: 'current' },
  { name: 'currentAngle', unit: 'deg', quantity: 'angle' },
  { name: 'p', unit: 'kW', quantity: 'activePower' },
  { name: 'q', unit: 'kvar', quantity: 'reactivePower' },
] as const;

/**
 * Each phase's phasors, for locating events. They follow TERMINAL_CHANNELS in the stored blocks of
 * a three-phase terminal that an `events` watch reads. Version 0.1 stored none.
 */
export const PHASE_CHANNELS = ['A', 'B', 'C'].flatMap((phase) => [
  { name: `voltage${phase}`, unit: 'V' },
  { name: `voltageAngle${phase}`, unit: 'deg' },
  { name: `current${phase}`, unit: 'A' },
  { name: `currentAngle${phase}`, unit: 'deg' },
]);

const VOLTAGE_CHANNELS = 3;

export function channelsOf(terminal: {
  current: readonly string[];
}): (typeof TERMINAL_CHANNELS)[number][] {
  return TERMINAL_CHANNELS.slice(0, terminal.current.length > 0 ? undefined : VOLTAGE_CHANNELS);
}

/** One UTC second of one terminal at its PMU's full rate. */
export interface PhasorBlock {
  terminal: string;
  /** Unix seconds. */
  second: number;
  /** 0 marks silence: no frame came up to the end of this second, and none is waited for. */
  frames: number;
  /** Channel after channel, `frames` values each. NaN is missing. */
  values: Float32Array;
}

export const phasorBlockMessageSchema = z.object({
  terminal: idSchema,
  start: instantSchema,
  frames: z.int().min(0),
  channels: z.array(z.string()),
  values: z.base64().describe('Little-endian 32-bit floats, channel after channel; NaN is missing'),
});
