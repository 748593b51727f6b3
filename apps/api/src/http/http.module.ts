import { Module } from '@nestjs/common';
import { APP_FILTER, APP_PIPE } from '@nestjs/core';
import { LongReadsService } from './long-reads.service.js';
import { ProblemFilter, validationPipe } from './problem.filter.js';

/** What every route shares: validation, error answers, and the limit on long reads. */
@Module({
  providers: [
    { provide: APP_PIPE, useValue: validationPipe },
    { provide: APP_FILTER, useClass: ProblemFilter },
    LongReadsService,
  ],
  exports: [LongReadsService],
})
export class HttpModule {}
