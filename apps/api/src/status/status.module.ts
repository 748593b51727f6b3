import { Module } from '@nestjs/common';
import { GatewayPresenceModule } from '@sunkeel/platform';
import { RecordModule } from '@sunkeel/record';
import { SiteModule } from '../site/site.module.js';
import { DerMetricsService } from './der-metrics.service.js';
import { FeederProgressService } from './feeder-progress.service.js';
import { HeartbeatsService } from './heartbeats.service.js';
import { MetricsController } from './metrics.controller.js';
import { PublicController, StatusController } from './status.controller.js';

@Module({
  imports: [RecordModule, SiteModule, GatewayPresenceModule],
  controllers: [PublicController, StatusController, MetricsController],
  providers: [HeartbeatsService, FeederProgressService, DerMetricsService],
})
export class StatusModule {}
