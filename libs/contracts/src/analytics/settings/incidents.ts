import { z } from 'zod';

export const incidentSettingsSchema = z
  .strictObject({
    windowSeconds: z.int().min(40).max(600).default(100),
    strideSeconds: z
      .int()
      .min(15)
      .max(300)
      .default(25)
      .describe('The time between two windows, and how long a change must last'),
    functions: z.int().min(20).max(600).default(400).describe('D, the size of the dictionary'),
    alpha: z.number().min(0.05).max(100).default(0.1).describe('The weight of sparsity'),
    // Beyond these limits K is no longer sparse, and a matrix can take minutes.
    beta: z.number().min(0).max(1).default(0.4).describe('The weight of staying as before'),
    kernelPercent: z
      .number()
      .min(0.01)
      .max(100)
      .default(0.5)
      .describe("The kernel's width, in percent of voltage and hundredths of a radian"),
    threshold: z
      .number()
      .min(0)
      .max(1)
      .default(0.15)
      .describe('The correlation distance from which two sparsity patterns differ'),
    leastKva: z.number().min(0).default(5).describe('A smaller step of power is no incident'),
    regimes: z
      .int()
      .min(0)
      .max(8)
      .default(0)
      .describe('Also sort the windows into this many regimes, by k-means'),
  })
  .refine(({ strideSeconds, windowSeconds }) => 2 * strideSeconds <= windowSeconds, {
    path: ['strideSeconds'],
    error: 'must be at most half of windowSeconds',
  });
