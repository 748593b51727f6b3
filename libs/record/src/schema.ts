import { AlarmRow } from './alarms/alarm.entity.js';
import { AuditRow } from './audit/audit.entity.js';
import { CheckpointRow } from './checkpoints/checkpoint.entity.js';
import { CommandRow } from './commands/command.entity.js';
import { DerRow } from './ders/der.entity.js';
import { JudgedSpanRow } from './compliance/judged-span.entity.js';
import { EventRow } from './events/event.entity.js';
import { ControlInputRow, FeederStateRow } from './feeder-states/feeder-state.entity.js';
import { FindingRow, WatchRow } from './findings/finding.entity.js';
import { GridAlarmRow } from './grid-alarms/grid-alarm.entity.js';
import { IntervalRow } from './intervals/interval.entity.js';
import { Analytics1797724800004 } from './migrations/analytics.js';
import { Announcements1797724800003 } from './migrations/announcements.js';
import { Compliance1797811300000 } from './migrations/compliance.js';
import { Control1797724800002 } from './migrations/control.js';
import { Corrections1797724800005 } from './migrations/corrections.js';
import { History1797724800001 } from './migrations/history.js';
import { Retention1797811200000 } from './migrations/retention.js';
import { Rules1798156800000 } from './migrations/rules.js';
import { Samples1797724800000 } from './migrations/samples.js';
import { Severity1797811200100 } from './migrations/severity.js';
import { Stops1797811200001 } from './migrations/stops.js';
import { OrderRow } from './orders/order.entity.js';
import { TokenRow } from './tokens/token.entity.js';
import { ViolationRow } from './violations/violation.entity.js';

export const ENTITIES = [
  AlarmRow,
  AuditRow,
  CheckpointRow,
  CommandRow,
  ControlInputRow,
  DerRow,
  EventRow,
  FeederStateRow,
  FindingRow,
  GridAlarmRow,
  IntervalRow,
  JudgedSpanRow,
  OrderRow,
  TokenRow,
  ViolationRow,
  WatchRow,
];

/** A released migration is never edited. A change to the schema is a new one at the end. */
export const MIGRATIONS = [
  Samples1797724800000,
  History1797724800001,
  Control1797724800002,
  Announcements1797724800003,
  Analytics1797724800004,
  Corrections1797724800005,
  Retention1797811200000,
  Stops1797811200001,
  Severity1797811200100,
  Compliance1797811300000,
  Rules1798156800000,
];
