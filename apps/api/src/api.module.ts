import { Module } from '@nestjs/common';
import { AccessModule } from './access/access.module.js';
import { ControlModule } from './control/control.module.js';
import { DiagnosticsModule } from './diagnostics/diagnostics.module.js';
import { ExportsModule } from './exports/exports.module.js';
import { HistoryModule } from './history/history.module.js';
import { LiveModule } from './live/live.module.js';
import { ReportsModule } from './reports/reports.module.js';
import { StatusModule } from './status/status.module.js';

@Module({
  imports: [
    HistoryModule,
    ReportsModule,
    DiagnosticsModule,
    ExportsModule,
    LiveModule,
    ControlModule,
    StatusModule,
    AccessModule,
  ],
})
export class ApiModule {}
