import {
  PlatformModule,
  type RunningService,
  type ServiceContext,
  startService,
} from '@sunkeel/platform';
import { AnalyticsModule } from './analytics.module.js';

/**
 * Phasor blocks in, findings out, both through Postgres. Any number may run. With no watch it
 * only reports its health.
 */
export function startAnalytics(context: ServiceContext): Promise<RunningService> {
  const platform = PlatformModule.forRoot('analytics', context);
  const idle = context.site.analytics.watches.length === 0;
  return startService(idle ? platform : { module: AnalyticsModule, imports: [platform] });
}
