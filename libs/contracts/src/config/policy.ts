import { z } from 'zod';
import { secondsSchema } from '../primitives.js';

/** The longest window that a command may carry and a gateway keeps history for: one day. */
export const MAX_WINDOW_SECONDS = 86_400;

export const windowSecondsSchema = z.int().min(1).max(MAX_WINDOW_SECONDS);

export const policySchema = z.enum(['adaptive', 'paper']);
export type Policy = z.infer<typeof policySchema>;

export const detectionSchema = z.strictObject({
  reportingSeconds: secondsSchema
    .min(0.1)
    .max(60)
    .default(1)
    .describe(
      'The period over which power is averaged into one sample, T_r, in whole milliseconds',
    ),
  intervalSeconds: z
    .int()
    .min(10)
    .max(3600)
    .default(300)
    .describe(
      'The span of the samples that are scored together, τ_D. It is a whole multiple of `reportingSeconds`, at least 10 times, and intervals start on its UTC multiples',
    ),
  threshold: z
    .number()
    .positive()
    .max(1)
    .default(0.9)
    .describe('The least outlier probability (ST-LOP) of a peak, β_th'),
  separationSeconds: z
    .number()
    .min(0)
    .default(10)
    .describe('The least time between two peaks, τ_s'),
  significance: z
    .number()
    .positive()
    .default(2)
    .describe('λ of equation 11. A larger value gives lower scores'),
  minCoverage: z
    .number()
    .positive()
    .max(1)
    .default(0.8)
    .describe('The share of its samples that an interval needs to be analysed'),
  rampGate: z
    .number()
    .positive()
    .default(1)
    .describe('For `adaptive`: the move within a minute that opens an event, in ramp limits'),
  outlierGate: z
    .number()
    .positive()
    .default(0.75)
    .describe('For `adaptive`: the least size of an ST-LOP peak that is an event, in ramp limits'),
  reactiveRatio: z
    .number()
    .positive()
    .default(0.2)
    .describe(
      'For `adaptive`: a step with more kvar per kW than this is load, not solar power. A gradual change needs twice this',
    ),
});
export type DetectionSettings = z.infer<typeof detectionSchema>;

export const controlSchema = z.strictObject({
  initialWindowSeconds: windowSecondsSchema
    .default(1)
    .describe('The window before any event, W(1). A window of 1 averages nothing'),
  stepSeconds: windowSecondsSchema
    .default(60)
    .describe('For `paper`: the step by which a window widens, ΔW of Algorithm 4'),
  adaptiveStepSeconds: windowSecondsSchema
    .default(10)
    .describe("For `adaptive`: how much each event widens its zone's window"),
  maxWindowSeconds: windowSecondsSchema
    .default(30)
    .describe('For `adaptive`: the widest window. A small battery lowers it further'),
  releaseSeconds: z
    .int()
    .min(10)
    .default(180)
    .describe('For `adaptive`: the quiet time after which the window narrows by half'),
  similarityHalfLifeSeconds: z
    .number()
    .positive()
    .default(1800)
    .describe(
      'For `adaptive`: the time in which the past similarity of two zones loses half its weight',
    ),
});
export type ControlSettings = z.infer<typeof controlSchema>;
