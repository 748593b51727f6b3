import { Module } from '@nestjs/common';
import {
  busProviders,
  coreProviders,
  type RunningService,
  type ServiceContext,
  startService,
} from '@sunkeel/platform';
import { Queues } from '@sunkeel/platform/queues';
import { BlockStore, databaseProvider, FindingStore } from '@sunkeel/record';
import { IncidentAlarms } from './incidents/incident-alarms.js';
import { MethodThread } from './method-thread.js';
import { WatchRunner } from './watch-runner.js';
import { WatchScheduler } from './watch-scheduler.js';

@Module({})
class AnalyticsModule {}

const WORKING_PARTS = [
  databaseProvider,
  Queues,
  BlockStore,
  FindingStore,
  MethodThread,
  WatchRunner,
  WatchScheduler,
  IncidentAlarms,
];

/**
 * Phasor blocks in, findings out, both through Postgres. Any number may run. With no watch it
 * only reports its health.
 */
export function startAnalytics(context: ServiceContext): Promise<RunningService> {
  const parts = context.site.analytics.watches.length > 0 ? WORKING_PARTS : [];
  const providers = [...coreProviders('analytics', context), ...busProviders(), ...parts];
  return startService({ module: AnalyticsModule, providers });
}
