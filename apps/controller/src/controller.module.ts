import { Module } from '@nestjs/common';
import { AlarmsModule } from './alarms/alarms.module.js';
import { DecisionsModule } from './decisions/decisions.module.js';
import { WebhookModule } from './webhook/webhook.module.js';

@Module({ imports: [DecisionsModule, AlarmsModule, WebhookModule] })
export class ControllerModule {}
