import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { DataSource, type EntityManager } from 'typeorm';
import { type AlarmKind, channelPath } from '@sunkeel/contracts';
import { Bus, Log, Routines, ServiceContext } from '@sunkeel/platform';
import { AlarmRow, FindingRow, findingView } from '@sunkeel/record';
import { suspectsOf, verdictOf } from './verdict.js';

const KIND: AlarmKind = 'battery-incident';
const LOOK_MS = 1000;
/** How long after a command its effect may show. */
const FOLLOWS_MS = 30_000;
/** How far the centre's clock may be ahead of the PMUs'. */
const SKEW_MS = 2000;
const CLEAR_AFTER_MS = 3_600_000;

/**
 * Holds each new incident against the commands, and raises an alarm where none explains it. The
 * verdict and its alarm are written together, so no replica or restart judges an incident twice.
 */
@Injectable()
export class IncidentAlarms implements OnApplicationBootstrap {
  constructor(
    private readonly context: ServiceContext,
    private readonly source: DataSource,
    private readonly routines: Routines,
    private readonly bus: Bus,
    private readonly log: Log,
  ) {}

  onApplicationBootstrap(): void {
    this.routines.start('incident alarms', LOOK_MS, () => this.look());
  }

  private async look(): Promise<void> {
    // First, so that a new incident is not folded into an alarm that has been dealt with.
    await this.clear();
    for (;;) {
      const row = await this.source.transaction((transaction) => this.judgeNext(transaction));
      if (!row) return;
      this.bus.publish('finding', { feeder: row.feeder }, findingView(row));
      this.log.info('incident', { finding: row.id, summary: row.summary });
    }
  }

  private async judgeNext(transaction: EntityManager): Promise<FindingRow | null> {
    const { site, clock } = this.context;
    const row = await transaction
      .createQueryBuilder(FindingRow, 'f')
      .where(`f.method = 'incidents' AND f.kind = 'incident' AND f.details->'expected' IS NULL`)
      .orderBy('f.startAt')
      .limit(1)
      .setLock('pessimistic_write')
      .getOne();
    if (!row) return null;

    const suspects = suspectsOf(site, row);
    const startMs = row.startAt.getTime();
    // Only a command that was sent has a lease.
    const sent = await transaction.query<{ id: string; der: string }[]>(
      `SELECT id, der FROM commands
       WHERE der = ANY ($1) AND expires_at IS NOT NULL AND status <> 'refused'
         AND issued_at <= $3 AND coalesce(acknowledged_at, issued_at) >= $2
       ORDER BY issued_at, id`,
      [suspects.ders, new Date(startMs - FOLLOWS_MS), new Date(startMs + SKEW_MS)],
    );
    const { text, ...verdict } = verdictOf(suspects, sent);
    const judged = { summary: `${row.summary} ${text}`, details: { ...row.details, ...verdict } };
    await transaction.update(FindingRow, row.id, judged);
    if (!verdict.expected) {
      const subject = verdict.der ?? channelPath(row.channel).terminal;
      const raisedAt = new Date(clock.now());
      await transaction
        .createQueryBuilder()
        .insert()
        .into(AlarmRow)
        .values({ kind: KIND, feeder: row.feeder, subject, text: judged.summary, raisedAt })
        .orIgnore()
        .execute();
    }
    return Object.assign(row, judged);
  }

  /** The method sees changes and not states, so it cannot tell when a battery behaves again. */
  private async clear(): Promise<void> {
    const nowMs = this.context.clock.now();
    await this.source.query(
      `UPDATE alarms a SET cleared_at = $2
       WHERE kind = $1 AND cleared_at IS NULL AND (acknowledged_at IS NOT NULL OR (
         raised_at < $3 AND NOT EXISTS (
           SELECT FROM findings f
           WHERE method = 'incidents' AND start_at >= $3 AND details->>'expected' = 'false'
             AND coalesce(details->>'der', details->>'place') = a.subject)))`,
      [KIND, new Date(nowMs), new Date(nowMs - CLEAR_AFTER_MS)],
    );
  }
}
