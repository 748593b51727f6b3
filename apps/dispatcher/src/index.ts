import {
  PlatformModule,
  type RunningService,
  type ServiceContext,
  startService,
} from '@sunkeel/platform';
import { DispatcherModule } from './dispatcher.module.js';

/** Telemetry in, output targets out, each second and over MQTT alone. */
export function startDispatcher(context: ServiceContext): Promise<RunningService> {
  return startService({
    module: DispatcherModule,
    imports: [PlatformModule.forRoot('dispatcher', context)],
  });
}
