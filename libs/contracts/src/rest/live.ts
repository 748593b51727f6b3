import { z } from 'zod';
import type { FindingEntry } from '../analytics/findings.js';
import { instantSchema } from '../primitives.js';
import type { AlarmView, AuditView, CommandView } from './control.js';
import type { EventView } from './history.js';
import type { ViolationView } from './violations.js';

/** What each kind of message in the live feed carries. */
export interface LiveItems {
  event: EventView;
  command: CommandView;
  alarm: AlarmView;
  audit: AuditView;
  finding: FindingEntry;
  violation: ViolationView;
}
export type LiveKind = keyof LiveItems;

export const liveQuerySchema = z.strictObject({
  after: z
    .string()
    .regex(/^\d{1,15}$/, 'must be the id of a message of the live feed')
    .optional()
    .describe('The id of the last message seen. The header Last-Event-ID outranks it'),
});
export type LiveQuery = z.infer<typeof liveQuerySchema>;

export const clockViewSchema = z.object({
  now: instantSchema.describe('Event time'),
  speed: z.number().describe('Seconds of event time in a second of wall time'),
});
export type ClockView = z.infer<typeof clockViewSchema>;
