import { Module } from '@nestjs/common';
import { RecordModule } from '@sunkeel/record';
import { HttpModule } from '../http/http.module.js';
import { SiteModule } from '../site/site.module.js';
import { EventHistoryService } from './event-history.service.js';
import { GridAlarmsController } from './grid-alarms.controller.js';
import { HistoryController } from './history.controller.js';
import { PlotsController } from './plots.controller.js';
import { PowerHistoryService } from './power-history.service.js';
import { TracesService } from './traces.service.js';

@Module({
  imports: [RecordModule, SiteModule, HttpModule],
  controllers: [HistoryController, PlotsController, GridAlarmsController],
  providers: [EventHistoryService, PowerHistoryService, TracesService],
  exports: [PowerHistoryService],
})
export class HistoryModule {}
