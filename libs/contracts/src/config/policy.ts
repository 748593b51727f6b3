import { z } from 'zod';
import { secondsSchema } from '../primitives.js';

/** The longest window that a command may carry and a gateway keeps history for: one day. */
export const MAX_WINDOW_SECONDS = 86_400;

export const windowSecondsSchema = z.int().min(1).max(MAX_WINDOW_SECONDS);

export const policySchema = z.enum(['adaptive', 'paper']);
export type Policy = z.infer<typeof policySchema>;

export const detectionSchema = z.strictObject({
  reportingSeconds: secondsSchema.min(0.1).max(60).default(1).describe('T_r, the sample period'),
  intervalSeconds: z.int().min(10).max(3600).default(300).describe('τ_D, the detection interval'),
  threshold: z.number().positive().max(1).default(0.9).describe('β_th, the least ST-LOP of a peak'),
  separationSeconds: z.number().min(0).default(10).describe('τ_s, the least time between peaks'),
  significance: z.number().positive().default(2).describe('λ of Seyedi 2019, equation 11'),
  minCoverage: z
    .number()
    .positive()
    .max(1)
    .default(0.8)
    .describe('The share of samples that an interval needs to be analysed'),
  rampGate: z
    .number()
    .positive()
    .default(1)
    .describe('`adaptive`: the move within a minute that opens an event, in ramp limits'),
  outlierGate: z
    .number()
    .positive()
    .default(0.75)
    .describe('`adaptive`: the least size of an ST-LOP peak that is an event, in ramp limits'),
  reactiveRatio: z
    .number()
    .positive()
    .default(0.2)
    .describe('`adaptive`: a change with more kvar per kW than this is load, not solar power'),
});
export type DetectionSettings = z.infer<typeof detectionSchema>;

export const controlSchema = z.strictObject({
  initialWindowSeconds: windowSecondsSchema.default(1).describe('W(1), the first window'),
  stepSeconds: windowSecondsSchema.default(60).describe('`paper`: ΔW of Seyedi 2019, Algorithm 4'),
  adaptiveStepSeconds: windowSecondsSchema
    .default(10)
    .describe('`adaptive`: ΔW of Seyedi 2019, Algorithm 4'),
  maxWindowSeconds: windowSecondsSchema
    .default(30)
    .describe('`adaptive`: the cap on the window; a small battery lowers it further'),
  releaseSeconds: z
    .int()
    .min(10)
    .default(180)
    .describe('`adaptive`: the quiet time after which the window is halved'),
  similarityHalfLifeSeconds: z
    .number()
    .positive()
    .default(1800)
    .describe('`adaptive`: the time in which past similarity loses half its weight'),
});
export type ControlSettings = z.infer<typeof controlSchema>;
