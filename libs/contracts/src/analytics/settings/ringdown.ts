import { z } from 'zod';
import { disturbanceThresholdSchema } from './transients.js';

export const ringdownSettingsSchema = z.strictObject({
  threshold: disturbanceThresholdSchema,
  fitSeconds: z.int().min(2).max(120).default(20).describe('The longest fit after a disturbance'),
  maxModes: z.int().min(1).max(8).default(4),
});
