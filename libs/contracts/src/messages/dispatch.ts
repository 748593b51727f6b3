import { z } from 'zod';
import { instantSchema, textSchema } from '../primitives.js';
import { powerSchema } from './samples.js';

const dispatcherSchema = textSchema(100).min(1).describe('The instance that sent it');

export const targetMessageSchema = z
  .object({
    dispatcher: dispatcherSchema,
    time: instantSchema.describe(
      'Of the telemetry that it answers. It holds for the 3 s after that second',
    ),
    outputKw: powerSchema.describe('What PV and battery should give together'),
    lowKw: powerSchema.describe(
      'While PV alone lies between this and `highKw`, the battery may rest',
    ),
    highKw: powerSchema,
    pvLimitKw: powerSchema
      .optional()
      .describe("The most that the PV may give, where it may be limited for the feeder's rules"),
  })
  .refine(({ lowKw, outputKw, highKw }) => lowKw <= outputKw && outputKw <= highKw, {
    path: ['outputKw'],
    error: 'must lie between lowKw and highKw',
  });
export type TargetMessage = z.infer<typeof targetMessageSchema>;

/** Each second, from the dispatcher that drives the feeder. A standby takes over when it stops. */
export const dispatchMessageSchema = z.object({
  dispatcher: dispatcherSchema,
  time: instantSchema,
  limitKw: z.number().describe('The most that the sum of the zones may move in a minute'),
  targets: z.int().describe('How many gateways got a target'),
  unseenZones: z.int().describe('Zones with neither telemetry nor a sample'),
});
export type DispatchMessage = z.infer<typeof dispatchMessageSchema>;
