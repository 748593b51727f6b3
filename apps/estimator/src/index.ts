import { Module } from '@nestjs/common';
import {
  PlatformModule,
  type RunningService,
  type ServiceContext,
  startService,
} from '@sunkeel/platform';
import { QueuesModule } from '@sunkeel/platform/queues';
import { databaseProvider, GridAlarmStore } from '@sunkeel/record';
import { EstimateStore } from './estimate-store.js';
import { EstimatorService } from './estimator-service.js';
import { SampleKeeper } from './sample-keeper.js';

@Module({
  imports: [QueuesModule],
  providers: [databaseProvider, GridAlarmStore, EstimateStore, EstimatorService, SampleKeeper],
})
class EstimatorModule {}

/** Reports in, from the queue; events and intervals out, into Postgres. Any number may run. */
export function startEstimator(context: ServiceContext): Promise<RunningService> {
  return startService({
    module: EstimatorModule,
    imports: [PlatformModule.forRoot('estimator', context)],
  });
}
