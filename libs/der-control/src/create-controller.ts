import type { z } from 'zod';
import { derSchema, InputError, parseStrictly } from '@sunkeel/contracts';
import { DerController } from './controller.js';
import { CONTROL_MODES, type ControlInput, type ControlOutput } from './cycle.js';

/** A DER as it is written in the site file. */
export type Der = z.input<typeof derSchema>;

export interface Controller {
  /** Call it once in each cycle of `der.cycleSeconds`, with that cycle's readings. */
  step(input: ControlInput): ControlOutput;
}

/** The controller that the gateway, studies and shadow run. It throws if the DER is not valid. */
export function createController(der: Der): Controller {
  const controller = new DerController(parseStrictly(derSchema, der, 'The DER'));
  return {
    step(input) {
      if (input.mode === undefined || CONTROL_MODES.includes(input.mode))
        return controller.step(input);
      throw new InputError(`The mode "${input.mode}" is not one of ${CONTROL_MODES.join(', ')}.`);
    },
  };
}
