import { z } from 'zod';
import { idSchema } from '../primitives.js';

export * from './blocks.js';
export * from './config.js';
export * from './details.js';
export * from './findings.js';
export * from './methods.js';
export * from './plots.js';
export { BARELY_DAMPED_RATIO } from './settings/ringdown.js';
export * from './severity.js';

export const ANALYTICS_JOBS = {
  /** Only a wake-up call. The watch's blocks and its place in them are in Postgres. */
  analyze: z.object({ watch: idSchema }),
} as const;
