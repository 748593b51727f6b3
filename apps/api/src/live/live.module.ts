import { Module } from '@nestjs/common';
import { RecordModule } from '@sunkeel/record';
import { LiveFeedService } from './live-feed.service.js';
import { LiveController } from './live.controller.js';

@Module({ imports: [RecordModule], controllers: [LiveController], providers: [LiveFeedService] })
export class LiveModule {}
