import { Module } from '@nestjs/common';
import {
  busProviders,
  coreProviders,
  type RunningService,
  type ServiceContext,
  startService,
} from '@sunkeel/platform';
import { BlockStore, databaseProvider, SampleStore } from '@sunkeel/record';
import { BlockWriter } from './block-writer.js';
import { Intake } from './intake.js';
import { PmuHealthReporter } from './pmu-health-reporter.js';
import { SamplePublisher } from './sample-publisher.js';
import { SampleWriter } from './sample-writer.js';
import { StoredConfigs } from './stored-configs.js';

@Module({})
class PdcModule {}

/** Turns the site's PMUs and meters into zone samples and phasor blocks, stored and published. */
export function startPdc(context: ServiceContext): Promise<RunningService> {
  return startService({
    module: PdcModule,
    providers: [
      ...coreProviders('pdc', context),
      ...busProviders(),
      databaseProvider,
      SampleStore,
      BlockStore,
      StoredConfigs,
      Intake,
      SampleWriter,
      SamplePublisher,
      BlockWriter,
      PmuHealthReporter,
    ],
  });
}
