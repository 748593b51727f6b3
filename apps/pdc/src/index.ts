import {
  PlatformModule,
  type RunningService,
  type ServiceContext,
  startService,
} from '@sunkeel/platform';
import { PdcModule } from './pdc.module.js';

/** Turns the site's PMUs and meters into zone samples and phasor blocks, stored and published. */
export function startPdc(context: ServiceContext): Promise<RunningService> {
  return startService({ module: PdcModule, imports: [PlatformModule.forRoot('pdc', context)] });
}
