import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { watchedTerminals } from '@sunkeel/contracts';
import { Metrics, Routines, ServiceContext } from '@sunkeel/platform';
import { Queues } from '@sunkeel/platform/queues';
import { PhasorBlockRepository, FindingRepository } from '@sunkeel/record';
import { WatchRunnerService } from './watch-runner.service.js';
import { readySeconds } from './watches.js';

const SWEEP_MS = 500;
const PRUNE_MS = 600_000;
const DAY_MS = 86_400_000;
/** One job reads or writes while the other's steps are computed. */
const CONCURRENCY = 2;

/** Queues a job for each watch that has a step to take. The queue holds one a watch at most. */
@Injectable()
export class WatchSchedulerService implements OnApplicationBootstrap {
  private readonly terminals: string[];
  private readonly backlog;

  constructor(
    private readonly context: ServiceContext,
    private readonly queues: Queues,
    private readonly runner: WatchRunnerService,
    private readonly blocks: PhasorBlockRepository,
    private readonly findings: FindingRepository,
    private readonly routines: Routines,
    metrics: Metrics,
  ) {
    const { analytics } = context.site;
    this.terminals = watchedTerminals(analytics, analytics.watches).map(({ id }) => id);
    this.backlog = metrics.gauge('watch_backlog_seconds', 'Signal stored, not analysed', ['watch']);
  }

  onApplicationBootstrap(): void {
    const { site, clock } = this.context;
    const { runner, routines } = this;
    this.queues.work('analyze', CONCURRENCY, ({ watch }) => runner.run(watch));
    routines.start('scheduling', SWEEP_MS, () => this.sweep());
    routines.start('pruning findings', PRUNE_MS, async () => {
      const presentMs = 1000 * (await this.blocks.presentSeconds(clock.now() / 1000));
      const before = Math.max(0, presentMs - site.analytics.findingDays * DAY_MS);
      return this.findings.prune([...runner.watches.keys()], new Date(before));
    });
  }

  private async sweep(): Promise<void> {
    const ends = await this.blocks.ends(this.terminals);
    const progress = await this.findings.progress();
    for (const [id, watch] of this.runner.watches) {
      const ready = readySeconds(watch, ends);
      const through = progress.get(id);
      this.backlog.set({ watch: id }, through === undefined ? 0 : Math.max(0, ready - through));
      if (ready > (through ?? 0)) await this.queues.add('analyze', { watch: id }, `watch-${id}`);
    }
  }
}
