import type { z } from 'zod';
import { derSchema, parseStrictly } from '@sunkeel/contracts';
import { DerController } from './controller.js';
import type { ControlInput, ControlOutput } from './cycle.js';

/** A DER as it is written in the site file. */
export type Der = z.input<typeof derSchema>;

export interface Controller {
  /** Call it once in each cycle of `der.cycleSeconds`, with that cycle's readings. */
  step(input: ControlInput): ControlOutput;
}

/** The controller that the gateway, studies and shadow run. It throws if the DER is not valid. */
export function createController(der: Der): Controller {
  return new DerController(parseStrictly(derSchema, der, 'The DER'));
}
