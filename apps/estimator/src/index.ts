import { Module } from '@nestjs/common';
import {
  busProviders,
  coreProviders,
  type RunningService,
  type ServiceContext,
  startService,
} from '@sunkeel/platform';
import { Queues } from '@sunkeel/platform/queues';
import { databaseProvider, GridAlarmStore } from '@sunkeel/record';
import { EstimateStore } from './estimate-store.js';
import { EstimatorService } from './estimator-service.js';
import { SampleKeeper } from './sample-keeper.js';

@Module({
  providers: [
    databaseProvider,
    Queues,
    GridAlarmStore,
    EstimateStore,
    EstimatorService,
    SampleKeeper,
  ],
})
class EstimatorModule {}

/** Reports in, from the queue; events and intervals out, into Postgres. Any number may run. */
export function startEstimator(context: ServiceContext): Promise<RunningService> {
  const providers = [...coreProviders('estimator', context), ...busProviders()];
  return startService({ module: EstimatorModule, providers });
}
