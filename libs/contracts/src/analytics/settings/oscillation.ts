import { z } from 'zod';

const combinationSchema = z
  .array(z.int().min(1).max(15))
  .min(1)
  .refine(
    (orders) => orders.every((order, n) => (n === 0 ? order === 1 : order > orders[n - 1])),
    'must start at 1 and rise',
  );

export const oscillationSettingsSchema = z
  .strictObject({
    windowSeconds: z
      .int()
      .min(10)
      .max(900)
      .default(60)
      .describe(
        'The span of signal that is analysed at a time. A longer one finds fainter and slower oscillations, later',
      ),
    strideSeconds: z
      .int()
      .min(1)
      .max(300)
      .default(5)
      .describe('The time between two windows. At most `windowSeconds`'),
    historySeconds: z
      .int()
      .min(10)
      .max(3600)
      .default(600)
      .describe('How far back natural modes are learnt from, the window included'),
    falseAlarmProbability: z
      .number()
      .min(1e-12)
      .max(0.1)
      .default(1e-5)
      .describe(
        "The chance of a false finding for one combination, channel and window. The combinations' chances add up",
      ),
    combinations: z
      .array(combinationSchema)
      .min(1)
      .max(32)
      .default([[1], [1, 2], [1, 3], [1, 4], [1, 5], [1, 2, 3], [1, 2, 4], [1, 3, 5]])
      .describe('The sets of harmonics that are tested together. Each starts at 1 and rises'),
    minHz: z
      .number()
      .positive()
      .default(0.07)
      .describe(
        'The lowest frequency that is searched. An oscillation also needs four cycles in the window, so 0.02 Hz takes 200 s',
      ),
    maxHz: z
      .number()
      .positive()
      .optional()
      .describe('The highest frequency that is searched. 0.48 of the frame rate unless given'),
    naturalDampingRatio: z
      .number()
      .min(0.001)
      .max(0.2)
      .default(0.02)
      .describe('The least damping that a natural mode is taken to have'),
  })
  .refine(({ historySeconds, windowSeconds }) => historySeconds >= windowSeconds, {
    path: ['historySeconds'],
    error: 'must be at least windowSeconds',
  })
  .refine(({ strideSeconds, windowSeconds }) => strideSeconds <= windowSeconds, {
    path: ['strideSeconds'],
    error: 'must be at most windowSeconds',
  })
  .refine(({ minHz, maxHz }) => maxHz === undefined || maxHz > minHz, {
    path: ['maxHz'],
    error: 'must be above minHz',
  });
