import {
  PlatformModule,
  type RunningService,
  type ServiceContext,
  startService,
} from '@sunkeel/platform';
import { DetectorModule } from './detector.module.js';

/** Zone samples in, from MQTT and Postgres; reports of events and intervals out, onto the queue. */
export function startDetector(context: ServiceContext): Promise<RunningService> {
  return startService({
    module: DetectorModule,
    imports: [PlatformModule.forRoot('detector', context)],
  });
}
