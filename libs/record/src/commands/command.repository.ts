import { Injectable } from '@nestjs/common';
import { Any, DataSource, type EntityManager, In } from 'typeorm';
import type { CommandQuery, CommandView, Page } from '@sunkeel/contracts';
import type { NewCommand } from '@sunkeel/control';
import { AuditRepository } from '../audit/audit.repository.js';
import { deleteBatch } from '../delete-batch.js';
import { matching, pageOf } from '../paging.js';
import { prepared } from '../prepared.js';
import { CommandRow, commandView } from './command.entity.js';

/** How often a command is published until it is answered. */
const RESEND_SECONDS = 1;
/** Postgres takes 65,535 parameters in a statement. */
const ROWS_AT_ONCE = 1000;

export type CommandInForce = Pick<
  CommandRow,
  'id' | 'der' | 'sequence' | 'action' | 'status' | 'appliedWindowSeconds' | 'refusal' | 'detail'
>;

export type DueCommand = Pick<
  CommandRow,
  | 'id'
  | 'der'
  | 'sequence'
  | 'renewal'
  | 'issuedAt'
  | 'action'
  | 'windowSeconds'
  | 'release'
  | 'letGo'
  | 'reason'
> & { expiresAt: Date };

/** A gateway's answer to a command. */
export type Answer = Pick<
  CommandRow,
  'id' | 'der' | 'sequence' | 'acknowledgedAt' | 'appliedWindowSeconds' | 'refusal' | 'detail'
> & { status: 'applied' | 'refused' };

/** The history of decisions, and the outbox from which the commands in force are published. */
@Injectable()
export class CommandRepository {
  constructor(
    private readonly source: DataSource,
    private readonly audit: AuditRepository = new AuditRepository(source),
  ) {}

  /** Ends the publishing and renewing of these DERs' commands. */
  async retire(transaction: EntityManager, ders: readonly string[]): Promise<void> {
    if (ders.length === 0) return;
    const status = (): string => `CASE status WHEN 'pending' THEN 'superseded' ELSE status END`;
    await transaction.update(
      CommandRow,
      { der: Any(ders), inForce: true },
      { inForce: false, status },
    );
  }

  /** A command that has a lease is sent by its caller, so the outbox waits before sending it again. */
  async add(transaction: EntityManager, commands: readonly NewCommand[]): Promise<void> {
    const later = (): string => `now() + interval '${RESEND_SECONDS} s'`;
    for (let n = 0; n < commands.length; n += ROWS_AT_ONCE) {
      const batch = commands.slice(n, n + ROWS_AT_ONCE);
      await transaction.insert(
        CommandRow,
        batch.map((command) => ({ ...command, renewal: 0, sendAt: command.expiresAt && later })),
      );
      await this.audit.add(
        transaction,
        ...batch.map(({ id, issuedAt, actor, feeder, der, reason }) => {
          return {
            time: issuedAt,
            action: 'command',
            actor,
            feeder,
            der,
            reason: reason.text,
            commandId: id,
          };
        }),
      );
    }
  }

  /**
   * Takes what is due for publishing: an unanswered command as it was, an answered one with a new
   * lease. A stop is due each second until it is confirmed. A confirmed `letGo` is never due.
   * The lease and the next sending are both bounded, in case a clock has stepped back.
   */
  claimDue(
    ders: readonly string[],
    now: Date,
    leaseSeconds: number,
    renewSeconds: number,
  ): Promise<DueCommand[]> {
    return prepared(
      this.source,
      `UPDATE commands SET
         renewal = renewal + (status <> 'pending')::int,
         expires_at = CASE WHEN status = 'pending' AND action <> 'stop' AND expires_at IS NOT NULL
           THEN expires_at ELSE greatest($1, issued_at) + make_interval(secs => $2) END,
         send_at = now() + make_interval(secs => CASE
           WHEN status = 'pending' OR action = 'stop' AND status <> 'applied' THEN ${RESEND_SECONDS}
           ELSE $3::float8 END)
       WHERE id IN (
         SELECT id FROM commands
         WHERE in_force AND status <> 'expired' AND (let_go IS NULL OR status <> 'applied')
           AND (send_at <= now() OR send_at > now() + make_interval(secs => $3::float8 + 2 * ${RESEND_SECONDS}))
           AND der = ANY ($4) AND (action = 'stop' OR der NOT IN (
             SELECT id FROM ders JOIN feeder_states USING (feeder) WHERE orders_changed))
         FOR UPDATE SKIP LOCKED)
       RETURNING id, der, sequence, renewal, issued_at AS "issuedAt", expires_at AS "expiresAt",
         action, window_seconds AS "windowSeconds", release, let_go AS "letGo", reason`,
      [now, leaseSeconds, renewSeconds, ders],
    );
  }

  /** Makes the commands in force of these DERs due now. */
  async makeDue(ders: readonly string[]): Promise<void> {
    await this.source.query(
      `UPDATE commands SET send_at = '-infinity' WHERE id IN (
         SELECT id FROM commands WHERE in_force AND der = ANY ($1) FOR UPDATE SKIP LOCKED)`,
      [ders],
    );
  }

  /** Gives up the commands whose first lease ran out unanswered. A stop is never given up. */
  async expire(ders: readonly string[], now: Date): Promise<void> {
    await this.source.query(
      `UPDATE commands SET status = 'expired' WHERE id IN (
         SELECT id FROM commands
         WHERE in_force AND status = 'pending' AND action <> 'stop' AND expires_at <= $1
           AND der = ANY ($2)
         FOR UPDATE SKIP LOCKED)`,
      [now, ders],
    );
  }

  /**
   * Null when the answer changes nothing. A refusal does not undo an earlier confirmation, as it may
   * be of a stray copy; a gateway that has really lost its command shows that in its telemetry.
   */
  async answer(
    answer: Answer,
    renewSeconds: number,
  ): Promise<Pick<CommandRow, 'status' | 'events'> | null> {
    const { id, der, sequence, status, acknowledgedAt, refusal, detail, appliedWindowSeconds } =
      answer;
    const [row] = await prepared<Pick<CommandRow, 'status' | 'events'>>(
      this.source,
      `UPDATE commands SET status = $4, acknowledged_at = $5, refusal = $6, detail = $7,
         applied_window_seconds = CASE WHEN $4 = 'applied' THEN coalesce($8, window_seconds) END,
         send_at = now() + make_interval(secs => CASE
           WHEN action = 'stop' AND $4 <> 'applied' THEN ${RESEND_SECONDS} ELSE $9::float8 END)
       WHERE id = $1 AND der = $2 AND sequence = $3 AND expires_at IS NOT NULL
         AND status NOT IN ('applied', $4)
       RETURNING status, events`,
      [
        id,
        der,
        sequence,
        status,
        acknowledgedAt,
        refusal,
        detail,
        appliedWindowSeconds,
        renewSeconds,
      ],
    );
    return row ?? null;
  }

  /** Deletes a batch of old commands. Each DER's latest stays, so that its numbers go on. */
  pruneBefore(time: Date): Promise<boolean> {
    const condition = `issued_at < $1 AND NOT in_force
      AND sequence < (SELECT max(sequence) FROM commands c WHERE c.der = commands.der)`;
    return deleteBatch(this.source.manager, 'commands', condition, time);
  }

  /** Each DER's command in force, by the DER's id. */
  async inForce(
    ders: readonly string[],
    manager: EntityManager = this.source.manager,
  ): Promise<Map<string, CommandRow>> {
    const rows = await manager.findBy(CommandRow, { inForce: true, der: Any(ders) });
    return new Map(rows.map((row) => [row.der, row]));
  }

  /** The same for every DER, as plain rows: it is read each second. */
  async allInForce(): Promise<Map<string, CommandInForce>> {
    const rows = await this.source.query<CommandInForce[]>(
      `SELECT der, id, sequence, action, status, refusal, detail,
         applied_window_seconds AS "appliedWindowSeconds" FROM commands WHERE in_force`,
    );
    return new Map(rows.map((row) => [row.der, row]));
  }

  /** The commands that were sent and not refused, issued by `to`, and issued or answered since `from`. */
  sentBetween(ders: readonly string[], from: Date, to: Date): Promise<CommandRow[]> {
    return this.source
      .createQueryBuilder(CommandRow, 'c')
      .where({ der: Any(ders) })
      .andWhere(`c.expiresAt IS NOT NULL AND c.status <> 'refused'`)
      .andWhere('c.issuedAt <= :to AND coalesce(c.acknowledgedAt, c.issuedAt) >= :from', {
        from,
        to,
      })
      .orderBy('c.issuedAt')
      .addOrderBy('c.id')
      .getMany();
  }

  page(query: CommandQuery): Promise<Page<CommandView>> {
    const { feeder, zone, der, status, event, ...page } = query;
    const commands = this.source.createQueryBuilder(CommandRow, 'command');
    matching(commands, { feeder, zone, der, status });
    if (event !== undefined) commands.andWhere('command.events @> :events', { events: [event] });
    return pageOf(
      commands,
      { time: 'issuedAt', tie: 'serial', tieIsNumber: true },
      page,
      commandView,
    );
  }

  async byIds(ids: string[]): Promise<CommandView[]> {
    return (await this.source.manager.findBy(CommandRow, { id: In(ids) })).map(commandView);
  }
}
