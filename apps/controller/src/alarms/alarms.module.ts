import { Module } from '@nestjs/common';
import { GatewayPresenceModule } from '@sunkeel/platform';
import { RecordModule } from '@sunkeel/record';
import { GatewayAlarmsService } from './gateway-alarms.service.js';
import { PmuAlarmsService } from './pmu-alarms.service.js';

@Module({
  imports: [RecordModule, GatewayPresenceModule],
  providers: [GatewayAlarmsService, PmuAlarmsService],
})
export class AlarmsModule {}
