import {
  PlatformModule,
  type RunningService,
  type ServiceContext,
  startService,
} from '@sunkeel/platform';
import { EstimatorModule } from './estimator.module.js';

/** Reports in, from the queue; events and intervals out, into Postgres. Any number may run. */
export function startEstimator(context: ServiceContext): Promise<RunningService> {
  return startService({
    module: EstimatorModule,
    imports: [PlatformModule.forRoot('estimator', context)],
  });
}
