import { z } from 'zod';
import { disturbanceThresholdSchema } from './transients.js';

/** The usual planning limit for electromechanical modes. */
export const BARELY_DAMPED_RATIO = 0.03;

export const ringdownSettingsSchema = z.strictObject({
  threshold: disturbanceThresholdSchema,
  fitSeconds: z.int().min(2).max(120).default(20).describe('The longest fit after a disturbance'),
  maxModes: z.int().min(1).max(8).default(8).describe('The most that one disturbance reports'),
  alarmDampingRatio: z
    .number()
    .min(0)
    .max(0.1)
    .default(BARELY_DAMPED_RATIO)
    .describe('A lasting mode with less damping is critical, and raises an alarm'),
});
