import {
  PlatformModule,
  type RunningService,
  type ServiceContext,
  startService,
} from '@sunkeel/platform';
import { ControllerModule } from './controller.module.js';

/** Estimates and operators' orders in, from Postgres; commands out, over MQTT. Any number may run. */
export function startController(context: ServiceContext): Promise<RunningService> {
  return startService({
    module: ControllerModule,
    imports: [PlatformModule.forRoot('controller', context)],
  });
}
