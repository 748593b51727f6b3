import { Module } from '@nestjs/common';
import { QueuesModule } from '@sunkeel/platform/queues';
import { RecordModule } from '@sunkeel/record';
import { IncidentAlarmsService } from './incidents/incident-alarms.service.js';
import { MethodThreadService } from './method-thread.service.js';
import { ModeAlarmsService } from './mode-alarms.service.js';
import { WatchRunnerService } from './watch-runner.service.js';
import { WatchSchedulerService } from './watch-scheduler.service.js';

@Module({
  imports: [RecordModule, QueuesModule],
  providers: [
    WatchSchedulerService,
    WatchRunnerService,
    MethodThreadService,
    IncidentAlarmsService,
    ModeAlarmsService,
  ],
})
export class AnalyticsModule {}
