import { Module } from '@nestjs/common';
import { Queues } from './queues.service.js';

@Module({ providers: [Queues], exports: [Queues] })
export class QueuesModule {}
