import { z } from 'zod';

const nameSchema = z.union([z.string().min(1), z.int()]).transform(String);

export const eventSettingsSchema = z.strictObject({
  detector: z
    .enum(['deviation', 'residual', 'either'])
    .default('either')
    .describe('Deviation around the median, the residual test, or a hit of either'),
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
    .describe('A smaller change of voltage is no event'),
  leastCurrentPercent: z
    .number()
    .min(0.001)
    .max(100)
    .default(0.2)
    .describe('A smaller change of current is no event'),
  sagPercent: z
    .number()
    .min(0.5)
    .max(90)
    .default(3)
    .describe('A phase that falls this far and comes back has sagged'),
  model: z.string().min(1).optional().describe('A file that `sunkeel train` wrote'),
  upper: nameSchema.optional().describe("The PMU nearer the source; the model's unless given"),
  lower: nameSchema.optional().describe("The PMU at the customer; the model's unless given"),
});
