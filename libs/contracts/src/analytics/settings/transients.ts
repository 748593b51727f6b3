import { z } from 'zod';

export const disturbanceThresholdSchema = z
  .number()
  .min(5)
  .max(1000)
  .default(22)
  .describe(
    'How far a disturbance must stand out: roughly minus the logarithm of the chance that Gaussian noise reaches the limit in one frame. Raise it to hear only of larger disturbances',
  );

export const transientSettingsSchema = z.strictObject({
  threshold: disturbanceThresholdSchema,
});
