import { Module } from '@nestjs/common';
import { RecordModule } from '@sunkeel/record';
import { HttpModule } from '../http/http.module.js';
import { ExportsController } from './exports.controller.js';

@Module({ imports: [RecordModule, HttpModule], controllers: [ExportsController] })
export class ExportsModule {}
