import { type DataSource, In, IsNull } from 'typeorm';
import type { AlarmKind } from '@sunkeel/contracts';
import type { Clock, Log } from '@sunkeel/platform';
import { AlarmRow } from '@sunkeel/record';
import type { Complaint } from './complaints.js';

/** How long a device must be out of trouble before its alarm is cleared. */
const CLEAR_AFTER_MS = 2000;

export interface Verdict {
  feeder: string;
  subject: string;
  complaint: Complaint | null;
}

/** Turns complaints that last into alarms of the given kinds, and clears them when they cease. */
export class AlarmKeeper {
  /** What each device's trouble is, if any, and since when in wall time. */
  private readonly spells = new Map<string, { kind: AlarmKind | null; sinceMs: number }>();

  constructor(
    private readonly kinds: readonly AlarmKind[],
    private readonly raiseAfterMs: number,
    private readonly source: DataSource,
    private readonly clock: Clock,
    private readonly log: Log,
  ) {}

  /** The alarms of a device without a verdict stay as they are. */
  async apply(verdicts: readonly Verdict[]): Promise<void> {
    const alarms = await this.source.manager.findBy(AlarmRow, {
      clearedAt: IsNull(),
      kind: In([...this.kinds]),
    });
    for (const { feeder, subject, complaint } of verdicts) {
      if (!this.lasts(subject, complaint)) continue;
      const own = alarms.filter((alarm) => alarm.subject === subject);
      for (const alarm of own) if (alarm.kind !== complaint?.kind) await this.clear(alarm);
      if (complaint && !own.some(({ kind }) => kind === complaint.kind))
        await this.raise(feeder, subject, complaint);
    }
  }

  private lasts(subject: string, complaint: Complaint | null): boolean {
    const kind = complaint?.kind ?? null;
    const last = this.spells.get(subject);
    const spell = last?.kind === kind ? last : { kind, sinceMs: performance.now() };
    this.spells.set(subject, spell);
    return performance.now() - spell.sinceMs >= (complaint ? this.raiseAfterMs : CLEAR_AFTER_MS);
  }

  private async raise(feeder: string, subject: string, { kind, text }: Complaint): Promise<void> {
    await this.source
      .createQueryBuilder()
      .insert()
      .into(AlarmRow)
      .values({ kind, feeder, subject, text, raisedAt: new Date(this.clock.now()) })
      .orIgnore()
      .execute();
    this.log.warn(text, { alarm: kind, subject });
  }

  private async clear({ id, kind, subject }: AlarmRow): Promise<void> {
    await this.source.manager.update(AlarmRow, id, { clearedAt: new Date(this.clock.now()) });
    this.log.info('alarm cleared', { alarm: kind, subject });
  }
}
