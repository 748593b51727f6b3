import { Module } from '@nestjs/common';
import { RecordModule } from '@sunkeel/record';
import { FindingsController } from './findings.controller.js';

@Module({ imports: [RecordModule], controllers: [FindingsController] })
export class DiagnosticsModule {}
