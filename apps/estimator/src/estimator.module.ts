import { Module } from '@nestjs/common';
import { QueuesModule } from '@sunkeel/platform/queues';
import { RecordModule } from '@sunkeel/record';
import { EstimatorService } from './estimator.service.js';
import { FindingLabelsService } from './finding-labels.service.js';
import { RetentionService } from './retention.service.js';

@Module({
  imports: [RecordModule, QueuesModule],
  providers: [EstimatorService, FindingLabelsService, RetentionService],
})
export class EstimatorModule {}
