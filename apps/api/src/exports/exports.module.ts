import { Module } from '@nestjs/common';
import { RecordModule } from '@sunkeel/record';
import { HistoryModule } from '../history/history.module.js';
import { HttpModule } from '../http/http.module.js';
import { SiteModule } from '../site/site.module.js';
import { ExportsController } from './exports.controller.js';

@Module({
  imports: [RecordModule, HttpModule, HistoryModule, SiteModule],
  controllers: [ExportsController],
})
export class ExportsModule {}
