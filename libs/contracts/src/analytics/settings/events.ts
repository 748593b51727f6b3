import { z } from 'zod';

const nameSchema = z.union([z.string().min(1), z.int()]).transform(String);

export const eventSettingsSchema = z.strictObject({
  detector: z
    .enum(['deviation', 'residual', 'either'])
    .default('either')
    .describe('What makes a hit: deviation around the median, the residual test, or either'),
  threshold: z
    .number()
    .min(2)
    .max(1000)
    .default(4)
    .describe('How many standard deviations make a hit'),
  leastVoltagePercent: z
    .number()
    .min(0.001)
    .max(100)
    .default(0.1)
    .describe(
      'A smaller change of voltage is no disturbance. Raise it on a busy feeder, since a finding takes 10 to 40 kB',
    ),
  leastCurrentPercent: z
    .number()
    .min(0.001)
    .max(100)
    .default(0.2)
    .describe('A smaller change of current is no disturbance'),
  sagPercent: z
    .number()
    .min(0.5)
    .max(90)
    .default(3)
    .describe(
      'A phase that falls this far has sagged, until all phases are back within two thirds of it',
    ),
  model: z
    .string()
    .min(1)
    .optional()
    .describe(
      "A file from `sunkeel train`, read when the service starts. A relative path is from the service's working folder. With compose, mount it into `analytics`",
    ),
  upper: nameSchema
    .optional()
    .describe(
      "The PMU nearer the source. Unless given, the model's, or without a model the first of the only two. It needs phasors of voltage, and of current away from the source",
    ),
  lower: nameSchema
    .optional()
    .describe(
      "The PMU at the customer, with the same phasors. Unless given, the model's, or without a model the second of the only two",
    ),
});
