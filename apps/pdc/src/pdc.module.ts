import { Module } from '@nestjs/common';
import { RecordModule } from '@sunkeel/record';
import { BlockWriterService } from './block-writer.service.js';
import { ClockAlarmsService } from './clock-alarms.service.js';
import { IntakeService } from './intake.service.js';
import { PmuHealthService } from './pmu-health.service.js';
import { SamplePublisherService } from './sample-publisher.service.js';
import { SampleWriterService } from './sample-writer.service.js';
import { StoredConfigsService } from './stored-configs.service.js';

@Module({
  imports: [RecordModule],
  providers: [
    IntakeService,
    StoredConfigsService,
    SampleWriterService,
    SamplePublisherService,
    BlockWriterService,
    PmuHealthService,
    ClockAlarmsService,
  ],
})
export class PdcModule {}
