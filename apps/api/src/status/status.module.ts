import { Module } from '@nestjs/common';
import { RecordModule } from '@sunkeel/record';
import { SiteModule } from '../site/site.module.js';
import { FeederProgressService } from './feeder-progress.service.js';
import { HeartbeatsService } from './heartbeats.service.js';
import { MetricsController } from './metrics.controller.js';
import { PublicController, StatusController } from './status.controller.js';

@Module({
  imports: [RecordModule, SiteModule],
  controllers: [PublicController, StatusController, MetricsController],
  providers: [HeartbeatsService, FeederProgressService],
})
export class StatusModule {}
