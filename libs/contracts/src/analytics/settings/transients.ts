import { z } from 'zod';

export const disturbanceThresholdSchema = z
  .number()
  .min(5)
  .max(1000)
  .default(22)
  .describe('How far a disturbance must stand out from the ambient signal');

export const transientSettingsSchema = z.strictObject({
  threshold: disturbanceThresholdSchema,
});
