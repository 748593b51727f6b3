import { Module } from '@nestjs/common';
import { GatewayPresenceModule } from '@sunkeel/platform';
import { RecordModule } from '@sunkeel/record';
import { DeliveryService } from './delivery.service.js';

@Module({
  imports: [RecordModule, GatewayPresenceModule],
  providers: [DeliveryService],
  exports: [DeliveryService],
})
export class DeliveryModule {}
