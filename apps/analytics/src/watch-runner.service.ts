import { Injectable } from '@nestjs/common';
import { channelPath, floorTo } from '@sunkeel/contracts';
import type { Cursor } from '@sunkeel/diagnostics';
import { Bus, Log, Metrics, ServiceContext } from '@sunkeel/platform';
import {
  PhasorBlockRepository,
  type FindingRow,
  FindingRepository,
  findingView,
  type WatchRow,
} from '@sunkeel/record';
import { MethodThreadService } from './method-thread.service.js';
import { ModeAlarmsService } from './mode-alarms.service.js';
import { readySeconds, type Watch, watchesOf } from './watches.js';

/** The most signal that one job takes on, so that a watch that is behind starves no other. */
const JOB_SECONDS = 300;

/**
 * Takes a watch's next steps. They depend only on the stored blocks and the stored state, so it
 * makes no difference which replica takes them, how many at a time, or how often they are begun.
 */
@Injectable()
export class WatchRunnerService {
  readonly watches: Map<string, Watch>;
  private readonly found;

  constructor(
    { site }: ServiceContext,
    private readonly blocks: PhasorBlockRepository,
    private readonly findings: FindingRepository,
    private readonly thread: MethodThreadService,
    private readonly modeAlarms: ModeAlarmsService,
    private readonly bus: Bus,
    private readonly log: Log,
    metrics: Metrics,
  ) {
    this.watches = watchesOf(site);
    for (const [watch, { warnings }] of this.watches) {
      for (const warning of warnings) log.warn(warning, { watch });
    }
    this.found = metrics.counter('findings_total', 'New findings', ['method', 'kind']);
  }

  async run(id: string): Promise<void> {
    const watch = this.watches.get(id);
    if (!watch) throw new Error(`this replica's site file has no watch "${id}"`);
    const { config, terminals, strideSeconds, lookbackSeconds, digest } = watch;
    const ids = terminals.map((terminal) => terminal.id);
    const ready = readySeconds(watch, await this.blocks.ends(ids));
    const before = await this.findings.place(id);
    const stored = cursorOf(before, watch);
    if (ready <= stored.throughSeconds) return;

    const cursor = await this.pastSilence(stored, watch, ready);
    const longest = Math.max(JOB_SECONDS, strideSeconds);
    const untilSeconds = Math.min(ready, cursor.throughSeconds + longest);
    const blocks = await this.blocks.read(
      ids,
      cursor.throughSeconds - lookbackSeconds,
      untilSeconds,
    );
    const done = await this.thread.run({ watch: config, terminals, blocks, cursor, untilSeconds });

    const { throughSeconds, idle, state } = done.cursor;
    const after = { id, settings: digest, throughAt: new Date(throughSeconds * 1000), idle, state };
    const revisions = done.told.map(({ atSeconds, finding }) => {
      const { terminal } = channelPath(finding.channel);
      const { feeder } = terminals.find((each) => each.id === terminal) ?? terminals[0];
      return { feeder: feeder!, method: config.method, atSeconds, finding };
    });
    const changed = await this.findings.commit(before, after, revisions, (transaction) =>
      this.modeAlarms.raise(revisions, transaction),
    );
    for (const row of changed ?? []) this.announce(row, stored);
  }

  /** Steps that see no frame do nothing once the method knows that its signals have ended. */
  private async pastSilence(cursor: Cursor, watch: Watch, ready: number): Promise<Cursor> {
    if (!cursor.idle) return cursor;
    const ids = watch.terminals.map(({ id }) => id);
    const first = await this.blocks.firstFrames(ids, cursor.throughSeconds);
    const resumed = floorTo(Math.min(first ?? ready, ready), watch.strideSeconds);
    return { ...cursor, throughSeconds: Math.max(cursor.throughSeconds, resumed) };
  }

  private announce(row: FindingRow, from: Cursor): void {
    const { id, feeder, method, kind, summary, detectedAt } = row;
    this.bus.publish('finding', { feeder }, findingView(row));
    if (detectedAt.getTime() <= from.throughSeconds * 1000) return;
    this.found.inc({ method, kind });
    this.log.info('finding', { finding: id, summary });
  }
}

/** A new watch starts at the oldest block. One that was changed goes on afresh from where it was. */
function cursorOf(row: WatchRow | null, { digest }: Watch): Cursor {
  const throughSeconds = row ? row.throughAt.getTime() / 1000 : 0;
  return row?.settings === digest
    ? { throughSeconds, idle: row.idle, state: row.state }
    : { throughSeconds, idle: true, state: null };
}
