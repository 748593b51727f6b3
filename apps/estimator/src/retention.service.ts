import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { Routines, ServiceContext } from '@sunkeel/platform';
import {
  AuditRepository,
  CommandRepository,
  type DueBlock,
  EventRepository,
  IntervalRepository,
  SampleRepository,
  ViolationRepository,
} from '@sunkeel/record';

const CHECK_MS = 10_000;
const PRUNE_MS = 600_000;
const DAY_MS = 86_400_000;
/** Every zone's block falls due at the same moment. The pause leaves Postgres time for other work. */
const PAUSE_MS = 20;

/** Packs old samples, and deletes whatever is past the site's retention. */
@Injectable()
export class RetentionService implements OnApplicationBootstrap {
  private due: DueBlock[] = [];

  constructor(
    private readonly context: ServiceContext,
    private readonly samples: SampleRepository,
    private readonly events: EventRepository,
    private readonly intervals: IntervalRepository,
    private readonly violations: ViolationRepository,
    private readonly commands: CommandRepository,
    private readonly audit: AuditRepository,
    private readonly routines: Routines,
  ) {}

  onApplicationBootstrap(): void {
    const routine = this.routines.start('packing samples', CHECK_MS, async () => {
      if (await this.packNext()) routine.wake();
    });
    const pruning = this.routines.start('retention', PRUNE_MS, async () => {
      if (await this.pruneBatch()) pruning.wake();
    });
  }

  /** Ages count from the latest measured sample, so that a wrong clock alone deletes nothing. */
  private async pruneBatch(): Promise<boolean> {
    const { site, clock } = this.context;
    const { eventDays, commandDays, auditDays } = site.retention;
    if (!(eventDays ?? commandDays ?? auditDays)) return false;
    const presentMs = Math.min(clock.now(), (await this.samples.latestMeasuredMs()) ?? 0);
    let found = false;
    for (const [repository, days] of [
      [this.events, eventDays],
      [this.intervals, eventDays],
      [this.violations, eventDays],
      [this.audit, auditDays],
      [this.commands, commandDays],
    ] as const) {
      if (days && (await repository.pruneBefore(new Date(presentMs - days * DAY_MS)))) found = true;
    }
    await sleep(PAUSE_MS);
    return found;
  }

  private async packNext(): Promise<boolean> {
    if (this.due.length === 0) this.due = await this.samples.dueBlocks();
    const block = this.due.pop();
    if (!block) return false;
    await this.samples.pack(block);
    await sleep(PAUSE_MS);
    return true;
  }
}
