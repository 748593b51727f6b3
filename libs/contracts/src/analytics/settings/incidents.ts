import { z } from 'zod';

export const incidentSettingsSchema = z
  .strictObject({
    windowSeconds: z
      .int()
      .min(40)
      .max(600)
      .default(100)
      .describe("The span of signal that is analysed at a time, the paper's T"),
    strideSeconds: z
      .int()
      .min(15)
      .max(300)
      .default(25)
      .describe(
        'The time between two windows, and how long a change must last. At most half of `windowSeconds`',
      ),
    functions: z
      .int()
      .min(20)
      .max(600)
      .default(400)
      .describe("The size of the dictionary, the paper's D"),
    alpha: z.number().min(0.05).max(100).default(0.1).describe('The weight of sparsity'),
    // Beyond these limits K is no longer sparse, and a matrix can take minutes.
    beta: z.number().min(0).max(1).default(0.4).describe('The weight of staying as before'),
    kernelPercent: z
      .number()
      .min(0.01)
      .max(100)
      .default(0.5)
      .describe(
        "The kernel's width √σ, in percent of voltage and hundredths of a radian. Lower it on a stiff feeder",
      ),
    threshold: z
      .number()
      .min(0)
      .max(1)
      .default(0.15)
      .describe(
        'The least `patternDistance` at which two sparsity patterns differ. In two hours of simulated load noise the largest was 0.10',
      ),
    leastKva: z
      .number()
      .min(0)
      .default(5)
      .describe("A smaller step of power is no incident, where the power's unit is known"),
    regimes: z
      .int()
      .min(0)
      .max(8)
      .default(0)
      .describe(
        'Also sort the windows into this many regimes, by k-means. Each run of windows in one is a finding of the kind `regime`',
      ),
  })
  .refine(({ strideSeconds, windowSeconds }) => 2 * strideSeconds <= windowSeconds, {
    path: ['strideSeconds'],
    error: 'must be at most half of windowSeconds',
  });
