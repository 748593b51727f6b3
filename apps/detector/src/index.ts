import { Module } from '@nestjs/common';
import {
  busProviders,
  coreProviders,
  type RunningService,
  type ServiceContext,
  startService,
} from '@sunkeel/platform';
import { Queues } from '@sunkeel/platform/queues';
import { databaseProvider, SampleStore } from '@sunkeel/record';
import { Checkpoints } from './checkpoints.js';
import { DetectorService } from './detector-service.js';

@Module({ providers: [databaseProvider, SampleStore, Checkpoints, Queues, DetectorService] })
class DetectorModule {}

/** Zone samples in, from MQTT and Postgres; reports of events and intervals out, onto the queue. */
export function startDetector(context: ServiceContext): Promise<RunningService> {
  const providers = [...coreProviders('detector', context), ...busProviders()];
  return startService({ module: DetectorModule, providers });
}
