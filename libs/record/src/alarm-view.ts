import { type AlarmView, isoTime } from '@sunkeel/contracts';
import type { AlarmRow } from './entities/operation.js';

/** An alarm as REST, the live feed and the webhook give it. */
export function alarmView(row: AlarmRow): AlarmView {
  return {
    ...row,
    raisedAt: isoTime(row.raisedAt),
    clearedAt: row.clearedAt && isoTime(row.clearedAt),
    acknowledgedAt: row.acknowledgedAt && isoTime(row.acknowledgedAt),
  };
}
