import { z } from 'zod';
import { disturbanceThresholdSchema } from './transients.js';

/** The usual planning limit for electromechanical modes. */
export const BARELY_DAMPED_RATIO = 0.03;

export const ringdownSettingsSchema = z.strictObject({
  threshold: disturbanceThresholdSchema,
  fitSeconds: z
    .int()
    .min(2)
    .max(120)
    .default(20)
    .describe('The longest fit after a disturbance. Raise it for modes under 0.2 Hz'),
  maxModes: z
    .int()
    .min(1)
    .max(8)
    .default(8)
    .describe('The most modes that one disturbance reports'),
  alarmDampingRatio: z
    .number()
    .min(0)
    .max(0.1)
    .default(BARELY_DAMPED_RATIO)
    .describe(
      'A mode with less damping is barely damped. Unless its size is negligible, it is critical and raises an alarm',
    ),
});
