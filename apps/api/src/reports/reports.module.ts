import { Module } from '@nestjs/common';
import { RecordModule } from '@sunkeel/record';
import { HttpModule } from '../http/http.module.js';
import { SiteModule } from '../site/site.module.js';
import { ReportService } from './report.service.js';
import { ReportsController } from './reports.controller.js';
import { TalliesService } from './tallies.service.js';

@Module({
  imports: [RecordModule, SiteModule, HttpModule],
  controllers: [ReportsController],
  providers: [ReportService, TalliesService],
})
export class ReportsModule {}
