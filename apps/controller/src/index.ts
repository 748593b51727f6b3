import { Module } from '@nestjs/common';
import {
  busProviders,
  coreProviders,
  GatewayPresence,
  type RunningService,
  type ServiceContext,
  startService,
} from '@sunkeel/platform';
import { Queues } from '@sunkeel/platform/queues';
import { databaseProvider } from '@sunkeel/record';
import { CommandOutbox } from './delivery/command-outbox.js';
import { CommandPublisher } from './delivery/command-publisher.js';
import { DecisionService } from './decisions/decision-service.js';
import { GatewayWatch } from './watch/gateway-watch.js';
import { PmuWatch } from './watch/pmu-watch.js';
import { AlarmNotices } from './webhook/alarm-notices.js';
import { AlarmWebhook } from './webhook/alarm-webhook.js';

@Module({
  providers: [
    databaseProvider,
    Queues,
    GatewayPresence,
    DecisionService,
    CommandOutbox,
    CommandPublisher,
    GatewayWatch,
    PmuWatch,
    AlarmNotices,
    AlarmWebhook,
  ],
})
class ControllerModule {}

/** Estimates and operators' orders in, from Postgres; commands out, over MQTT. Any number may run. */
export function startController(context: ServiceContext): Promise<RunningService> {
  const providers = [...coreProviders('controller', context), ...busProviders()];
  return startService({ module: ControllerModule, providers });
}
