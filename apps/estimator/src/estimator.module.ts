import { Module } from '@nestjs/common';
import { QueuesModule } from '@sunkeel/platform/queues';
import { RecordModule } from '@sunkeel/record';
import { EstimatorService } from './estimator.service.js';
import { FindingLabelsService } from './finding-labels.service.js';
import { JudgingService } from './judging.service.js';
import { RetentionService } from './retention.service.js';
import { ViolationAlarmsService } from './violation-alarms.service.js';

@Module({
  imports: [RecordModule, QueuesModule],
  providers: [
    EstimatorService,
    FindingLabelsService,
    JudgingService,
    ViolationAlarmsService,
    RetentionService,
  ],
})
export class EstimatorModule {}
