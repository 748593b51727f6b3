import { Module } from '@nestjs/common';
import { GatewayPresenceModule } from '@sunkeel/platform';
import { RecordModule } from '@sunkeel/record';
import { AccessModule } from '../access/access.module.js';
import { SiteModule } from '../site/site.module.js';
import { AlarmsController } from './alarms.controller.js';
import { CommandsController } from './commands.controller.js';
import { FeederOrdersController, DerOrdersController } from './orders.controller.js';
import { OrdersService } from './orders.service.js';
import { RemovedDersService } from './removed-ders.service.js';
import { StopSenderService } from './stop-sender.service.js';
import { WindowsService } from './windows.service.js';

@Module({
  imports: [RecordModule, GatewayPresenceModule, SiteModule, AccessModule],
  controllers: [CommandsController, FeederOrdersController, DerOrdersController, AlarmsController],
  providers: [OrdersService, StopSenderService, RemovedDersService, WindowsService],
})
export class ControlModule {}
