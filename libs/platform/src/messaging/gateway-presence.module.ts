import { Module } from '@nestjs/common';
import { GatewayPresence } from './gateway-presence.js';

@Module({ providers: [GatewayPresence], exports: [GatewayPresence] })
export class GatewayPresenceModule {}
