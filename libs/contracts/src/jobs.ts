import { z } from 'zod';
import { ANALYTICS_JOBS } from './analytics/index.js';
import { detectorReportSchema } from './pipeline.js';
import { idSchema } from './primitives.js';

/** Every queue, with its job's payload. */
export const JOBS = {
  /** A feeder's reports form a chain: each starts where the one before it ended. */
  estimate: z.object({ feeder: idSchema, afterMs: z.int(), report: detectorReportSchema }),
  /** Only a wake-up call. The controller reads its work from Postgres. */
  control: z.object({ feeder: idSchema }),
  /** The id of an alarm's notice that is due. */
  webhook: z.object({ notice: z.string().regex(/^\d{1,18}$/) }),
  ...ANALYTICS_JOBS,
} as const;

export type QueueName = keyof typeof JOBS;
export type JobPayload<Name extends QueueName> = z.infer<(typeof JOBS)[Name]>;
