import { Module } from '@nestjs/common';
import { GatewayPresenceModule } from '@sunkeel/platform';
import { QueuesModule } from '@sunkeel/platform/queues';
import { RecordModule } from '@sunkeel/record';
import { DeliveryModule } from '../delivery/delivery.module.js';
import { DecisionService } from './decision.service.js';

@Module({
  imports: [RecordModule, QueuesModule, GatewayPresenceModule, DeliveryModule],
  providers: [DecisionService],
})
export class DecisionsModule {}
