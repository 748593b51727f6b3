import { Module } from '@nestjs/common';
import { APP_FILTER, APP_GUARD, APP_PIPE } from '@nestjs/core';
import {
  busProviders,
  coreProviders,
  GatewayPresence,
  type ServiceContext,
} from '@sunkeel/platform';
import {
  databaseProvider,
  FindingStore,
  GridAlarmStore,
  SampleStore,
  TokenStore,
} from '@sunkeel/record';
import { FirstToken } from './access/first-token.js';
import { RoleGuard } from './access/role-guard.js';
import { TokensController } from './access/tokens.controller.js';
import { AlarmsController } from './control/alarms.controller.js';
import { Alarms } from './control/alarms.js';
import { CommandHistory } from './control/command-history.js';
import { CommandsController } from './control/commands.controller.js';
import { DerOrdersController, FeederOrdersController } from './control/orders.controller.js';
import { Orders } from './control/orders.js';
import { Windows } from './control/windows.js';
import { FindingsController } from './diagnostics/findings.controller.js';
import { Findings } from './diagnostics/findings.js';
import { ExportsController } from './exports/exports.controller.js';
import { EventHistory } from './history/event-history.js';
import { GridAlarmsController } from './history/grid-alarms.controller.js';
import { HistoryController } from './history/history.controller.js';
import { PlotsController } from './history/plots.controller.js';
import { SampleSummaries } from './history/sample-summaries.js';
import { PowerHistory } from './history/power-history.js';
import { SimilarityMatrix } from './history/similarity-matrix.js';
import { ProblemFilter, validationPipe } from './http/problems.js';
import { type RunningApi, serveHttp } from './http/server.js';
import { SlowLane } from './http/slow-lane.js';
import { ChangeLog } from './live/change-log.js';
import { LiveFeed } from './live/live-feed.js';
import { LiveController } from './live/live.controller.js';
import { Places } from './places.js';
import { FeederProgress } from './status/feeder-progress.js';
import { Heartbeats } from './status/heartbeats.js';
import { MetricsController } from './status/metrics.controller.js';
import { OpenController, StatusController } from './status/status.controller.js';

export type { RunningApi };

@Module({
  controllers: [
    HistoryController,
    PlotsController,
    FindingsController,
    ExportsController,
    LiveController,
    GridAlarmsController,
    CommandsController,
    FeederOrdersController,
    DerOrdersController,
    AlarmsController,
    OpenController,
    StatusController,
    MetricsController,
    TokensController,
  ],
  providers: [
    { provide: APP_GUARD, useClass: RoleGuard },
    { provide: APP_PIPE, useValue: validationPipe },
    { provide: APP_FILTER, useClass: ProblemFilter },
    databaseProvider,
    SampleStore,
    SampleSummaries,
    GridAlarmStore,
    TokenStore,
    GatewayPresence,
    FirstToken,
    Places,
    EventHistory,
    FindingStore,
    Findings,
    PowerHistory,
    SimilarityMatrix,
    SlowLane,
    ChangeLog,
    LiveFeed,
    CommandHistory,
    Windows,
    Orders,
    Alarms,
    Heartbeats,
    FeederProgress,
  ],
})
class ApiModule {}

/** The record and the operator's hand, over REST and in the console. */
export function startApi(context: ServiceContext): Promise<RunningApi> {
  const providers = [...coreProviders('api', context), ...busProviders()];
  return serveHttp({ module: ApiModule, providers }, context.env);
}
