import { Module } from '@nestjs/common';
import { AlarmNoticeRepository } from './alarms/alarm-notice.repository.js';
import { AlarmRepository } from './alarms/alarm.repository.js';
import { AuditRepository } from './audit/audit.repository.js';
import { ChangeRepository } from './changes/change.repository.js';
import { CheckpointRepository } from './checkpoints/checkpoint.repository.js';
import { CommandRepository } from './commands/command.repository.js';
import { QuarterHourRepository } from './compliance/quarter-hour.repository.js';
import { StretchRepository } from './compliance/stretch.repository.js';
import { ControlCycleRepository } from './control/control-cycle.repository.js';
import { EstimateRepository } from './control/estimate.repository.js';
import { databaseProvider } from './database.js';
import { DerRepository } from './ders/der.repository.js';
import { EventRepository } from './events/event.repository.js';
import { FeederStateRepository } from './feeder-states/feeder-state.repository.js';
import { FindingRepository } from './findings/finding.repository.js';
import { GridAlarmRepository } from './grid-alarms/grid-alarm.repository.js';
import { IntervalRepository } from './intervals/interval.repository.js';
import { OrderRepository } from './orders/order.repository.js';
import { PhasorBlockRepository } from './phasors/phasor-block.repository.js';
import { SampleRepository } from './samples/sample.repository.js';
import { TokenRepository } from './tokens/token.repository.js';
import { ViolationRepository } from './violations/violation.repository.js';

const REPOSITORIES = [
  AlarmNoticeRepository,
  AlarmRepository,
  AuditRepository,
  ChangeRepository,
  CheckpointRepository,
  CommandRepository,
  ControlCycleRepository,
  DerRepository,
  EstimateRepository,
  EventRepository,
  FeederStateRepository,
  FindingRepository,
  GridAlarmRepository,
  IntervalRepository,
  OrderRepository,
  PhasorBlockRepository,
  QuarterHourRepository,
  SampleRepository,
  StretchRepository,
  TokenRepository,
  ViolationRepository,
];

/** Connects to Postgres and migrates it. The connection is not exported: only repositories are. */
@Module({ providers: [databaseProvider, ...REPOSITORIES], exports: REPOSITORIES })
export class RecordModule {}
