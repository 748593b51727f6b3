import { Module } from '@nestjs/common';
import { QueuesModule } from '@sunkeel/platform/queues';
import { RecordModule } from '@sunkeel/record';
import { CheckpointService } from './checkpoint.service.js';
import { DetectorService } from './detector.service.js';

@Module({ imports: [RecordModule, QueuesModule], providers: [DetectorService, CheckpointService] })
export class DetectorModule {}
