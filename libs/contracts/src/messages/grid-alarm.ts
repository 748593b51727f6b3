import { z } from 'zod';
import { idSchema, instantSchema, textSchema } from '../primitives.js';

const MAX_SPAN_MS = 86_400_000;

/** An alarm covers this much on each side of its span: a fault is shorter than a sample. */
export const GRID_ALARM_MARGIN_MS = 3000;

export const gridAlarmSchema = z
  .object({
    feeder: idSchema,
    zone: idSchema.optional().describe('Without it, the whole feeder'),
    start: instantSchema,
    end: instantSchema.describe('At most a day after the start. Post again to move it'),
    source: textSchema(100).min(1).describe('The relay or SCADA system'),
    text: textSchema(500).default(''),
  })
  .refine(
    ({ start, end }) => {
      const spanMs = Date.parse(end) - Date.parse(start);
      return !(spanMs < 0 || spanMs > MAX_SPAN_MS);
    },
    { path: ['end'], error: 'must be from 0 to 24 hours after start' },
  );
export type GridAlarm = z.infer<typeof gridAlarmSchema>;
