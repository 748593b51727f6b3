import { Module } from '@nestjs/common';
import { DispatcherService } from './dispatcher.service.js';

@Module({ providers: [DispatcherService] })
export class DispatcherModule {}
