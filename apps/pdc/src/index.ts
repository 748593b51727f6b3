import { Module } from '@nestjs/common';
import {
  busProviders,
  coreProviders,
  type RunningService,
  type ServiceContext,
  startService,
} from '@sunkeel/platform';
import { databaseProvider, SampleStore } from '@sunkeel/platform/record';
import { Intake } from './intake.js';
import { PmuHealthReporter } from './pmu-health-reporter.js';
import { SampleWriter } from './sample-writer.js';
import { StoredConfigs } from './stored-configs.js';

@Module({})
class PdcModule {}

/** Turns the PMUs and meters of every feeder in the site into stored and published zone samples. */
export function startPdc(context: ServiceContext): Promise<RunningService> {
  return startService({
    module: PdcModule,
    providers: [
      ...coreProviders('pdc', context),
      ...busProviders(),
      databaseProvider,
      SampleStore,
      StoredConfigs,
      Intake,
      SampleWriter,
      PmuHealthReporter,
    ],
  });
}
