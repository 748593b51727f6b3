import { Module } from '@nestjs/common';
import { GatewayPresenceModule } from '@sunkeel/platform';
import { RecordModule } from '@sunkeel/record';
import { SiteModule } from '../site/site.module.js';
import { AlarmsController } from './alarms.controller.js';
import { CommandsController } from './commands.controller.js';
import { FeederOrdersController, DerOrdersController } from './orders.controller.js';
import { OrdersService } from './orders.service.js';
import { WindowsService } from './windows.service.js';

@Module({
  imports: [RecordModule, GatewayPresenceModule, SiteModule],
  controllers: [CommandsController, FeederOrdersController, DerOrdersController, AlarmsController],
  providers: [OrdersService, WindowsService],
})
export class ControlModule {}
