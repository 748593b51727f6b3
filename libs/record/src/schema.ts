import { ANALYTICS_ENTITIES, ANALYTICS_MIGRATIONS } from './analytics/index.js';
import { CommandRow, FeederStateRow } from './entities/control.js';
import { CheckpointRow, EventRow, GridAlarmRow, IntervalRow } from './entities/history.js';
import { AlarmRow, AuditRow, OrderRow, TokenRow } from './entities/operation.js';
import { Announcements1797724800003 } from './migrations/announcements.js';
import { Control1797724800002 } from './migrations/control.js';
import { Corrections1797724800005 } from './migrations/corrections.js';
import { History1797724800001 } from './migrations/history.js';
import { Samples1797724800000 } from './migrations/samples.js';

export const ENTITIES = [
  AlarmRow,
  AuditRow,
  CheckpointRow,
  CommandRow,
  EventRow,
  FeederStateRow,
  GridAlarmRow,
  IntervalRow,
  OrderRow,
  TokenRow,
  ...ANALYTICS_ENTITIES,
];

/** A released migration is never edited. A change to the schema is a new one at the end. */
export const MIGRATIONS = [
  Samples1797724800000,
  History1797724800001,
  Control1797724800002,
  Announcements1797724800003,
  ...ANALYTICS_MIGRATIONS,
  Corrections1797724800005,
];
