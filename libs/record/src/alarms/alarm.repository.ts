import { Injectable } from '@nestjs/common';
import { DataSource, type EntityManager, In, IsNull } from 'typeorm';
import type { AlarmKind, AlarmQuery, AlarmView, Page } from '@sunkeel/contracts';
import { Clock } from '@sunkeel/platform';
import { type Attribution, AuditRepository } from '../audit/audit.repository.js';
import { matching, pageOf } from '../paging.js';
import { AlarmRow, alarmView } from './alarm.entity.js';

export type NewAlarm = Pick<AlarmRow, 'kind' | 'feeder' | 'subject' | 'text'>;

@Injectable()
export class AlarmRepository {
  constructor(
    private readonly source: DataSource,
    private readonly clock: Clock,
    private readonly audit: AuditRepository,
  ) {}

  /** Does nothing while an alarm of the same kind, feeder and subject is active. */
  async raise(alarm: NewAlarm, manager: EntityManager = this.source.manager): Promise<void> {
    const row = { ...alarm, raisedAt: new Date(this.clock.now()) };
    await manager.createQueryBuilder().insert().into(AlarmRow).values(row).orIgnore().execute();
  }

  async clear(id: string): Promise<void> {
    const clearedAt = new Date(this.clock.now());
    await this.source.manager.update(AlarmRow, { id, clearedAt: IsNull() }, { clearedAt });
  }

  /** For a new site file: clears the alarms of devices that it no longer has, or has elsewhere. */
  async clearUnless(
    kinds: readonly AlarmKind[],
    isKnown: (alarm: AlarmRow) => boolean,
  ): Promise<void> {
    for (const alarm of await this.active(kinds)) if (!isKnown(alarm)) await this.clear(alarm.id);
  }

  /** Only the first acknowledgement counts. Null when there is no such alarm. */
  acknowledge(id: string, by: Attribution): Promise<AlarmView | null> {
    const time = new Date(this.clock.now());
    return this.source.transaction(async (transaction) => {
      const { affected } = await transaction.update(
        AlarmRow,
        { id, acknowledgedAt: IsNull() },
        { acknowledgedAt: time, acknowledgedBy: by.actor },
      );
      const alarm = await transaction.findOneBy(AlarmRow, { id });
      if (alarm && affected) {
        const { feeder, kind, subject } = alarm;
        const entry = { time, action: 'acknowledge-alarm', feeder, ...by };
        await this.audit.add(transaction, { ...entry, detail: { alarm: id, kind, subject } });
      }
      return alarm && alarmView(alarm);
    });
  }

  active(kinds: readonly AlarmKind[]): Promise<AlarmRow[]> {
    return this.source.manager.findBy(AlarmRow, { clearedAt: IsNull(), kind: In([...kinds]) });
  }

  page({ feeder, state, ...page }: AlarmQuery): Promise<Page<AlarmView>> {
    const alarms = matching(this.source.createQueryBuilder(AlarmRow, 'alarm'), { feeder });
    if (state) alarms.andWhere(`alarm.clearedAt IS ${state === 'active' ? 'NULL' : 'NOT NULL'}`);
    return pageOf(alarms, { time: 'raisedAt', tie: 'id', tieIsNumber: true }, page, alarmView);
  }

  async byIds(ids: string[]): Promise<AlarmView[]> {
    return (await this.source.manager.findBy(AlarmRow, { id: In(ids) })).map(alarmView);
  }
}
