import { Module } from '@nestjs/common';
import { QueuesModule } from '@sunkeel/platform/queues';
import { RecordModule } from '@sunkeel/record';
import { WebhookService } from './webhook.service.js';

@Module({ imports: [RecordModule, QueuesModule], providers: [WebhookService] })
export class WebhookModule {}
