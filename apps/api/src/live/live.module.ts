import { Module } from '@nestjs/common';
import { RecordModule } from '@sunkeel/record';
import { AccessModule } from '../access/access.module.js';
import { LiveFeedService } from './live-feed.service.js';
import { LiveController } from './live.controller.js';

@Module({
  imports: [RecordModule, AccessModule],
  controllers: [LiveController],
  providers: [LiveFeedService],
})
export class LiveModule {}
