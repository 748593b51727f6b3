import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { type AckMessage, type CommandMessage, isoTime, toMs } from '@sunkeel/contracts';
import { ServiceContext } from '@sunkeel/platform';
import { type CommandRow, dersOf, prepared } from '@sunkeel/record';

export const RESEND_SECONDS = 1;
/** Two renewals in a row can be lost before a lease lapses. */
const RENEWALS_PER_LEASE = 3;

type Claimed = Omit<CommandMessage, 'issuedAt' | 'expiresAt'> & { issuedAt: Date; expiresAt: Date };
type Answered = Pick<CommandRow, 'status' | 'events'>;

/** The life of a command in force, kept in Postgres. `send_at` is in wall time. */
@Injectable()
export class CommandOutbox {
  /** As a Postgres array, which the driver would otherwise write out for every claim. */
  private readonly ders: string;
  private readonly leaseMs: number;
  private readonly renewSeconds: number;

  constructor(
    private readonly source: DataSource,
    private readonly context: ServiceContext,
  ) {
    const { site, clock } = context;
    this.ders = `{"${dersOf(site.feeders).join('","')}"}`;
    this.leaseMs = toMs(site.leaseSeconds);
    this.renewSeconds = site.leaseSeconds / RENEWALS_PER_LEASE / clock.speed;
  }

  /** The end of a lease that starts now. */
  leaseEnd(): Date {
    return new Date(this.context.clock.now() + this.leaseMs);
  }

  /** Gives up the commands whose first lease ran out unanswered. */
  async expire(): Promise<void> {
    await this.source.query(
      `UPDATE commands SET status = 'expired' WHERE id IN (
         SELECT id FROM commands
         WHERE in_force AND status = 'pending' AND expires_at <= $1 AND der = ANY ($2)
         FOR UPDATE SKIP LOCKED)`,
      [new Date(this.context.clock.now()), this.ders],
    );
  }

  /** Takes what is due: an unanswered command as it was, an answered one with a new lease. */
  async claim(): Promise<CommandMessage[]> {
    const rows = await prepared<Claimed>(
      this.source,
      `UPDATE commands SET
         renewal = renewal + (status <> 'pending')::int,
         expires_at = CASE status WHEN 'pending' THEN coalesce(expires_at, $1) ELSE $1 END,
         send_at = now() + make_interval(secs => CASE status WHEN 'pending' THEN $2::float8 ELSE $3 END)
       WHERE id IN (
         SELECT id FROM commands
         WHERE in_force AND status <> 'expired' AND send_at <= now() AND der = ANY ($4)
           AND feeder NOT IN (SELECT feeder FROM feeder_states WHERE orders_changed)
         FOR UPDATE SKIP LOCKED)
       RETURNING id, der, sequence, renewal, issued_at AS "issuedAt", expires_at AS "expiresAt",
         action, window_seconds AS "windowSeconds", reason`,
      [this.leaseEnd(), RESEND_SECONDS, this.renewSeconds, this.ders],
    );
    return rows.map((row) => ({
      ...row,
      issuedAt: isoTime(row.issuedAt),
      expiresAt: isoTime(row.expiresAt),
    }));
  }

  /** Makes the commands in force of these DERs due now. */
  async hasten(ders: readonly string[]): Promise<void> {
    await this.source.query(
      `UPDATE commands SET send_at = '-infinity' WHERE id IN (
         SELECT id FROM commands WHERE in_force AND der = ANY ($1) FOR UPDATE SKIP LOCKED)`,
      [ders],
    );
  }

  /**
   * Null when the answer is no news. A refusal does not undo an earlier confirmation, as it may be
   * of a stray copy; a gateway that has really lost its command shows that in its telemetry.
   */
  async acknowledge(der: string, ack: AckMessage): Promise<Answered | null> {
    const applied = ack.status === 'applied' || ack.refusal === 'repeated';
    const rows = await prepared<Answered>(
      this.source,
      `UPDATE commands SET status = $4, acknowledged_at = $5, refusal = $6, detail = $7,
         applied_window_seconds = CASE WHEN $4 = 'applied' THEN coalesce($8, window_seconds) END,
         send_at = now() + make_interval(secs => $9)
       WHERE id = $1 AND der = $2 AND sequence = $3 AND expires_at IS NOT NULL
         AND status NOT IN ('applied', $4)
       RETURNING status, events`,
      [
        ack.id,
        der,
        ack.sequence,
        applied ? 'applied' : 'refused',
        new Date(this.context.clock.now()),
        applied ? null : (ack.refusal ?? 'unable'),
        ack.detail ?? null,
        ack.windowSeconds ?? null,
        this.renewSeconds,
      ],
    );
    return rows[0] ?? null;
  }
}
