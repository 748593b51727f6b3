import { Injectable } from '@nestjs/common';
import { DataSource, IsNull } from 'typeorm';
import type { AlarmQuery, AlarmView, Page } from '@sunkeel/contracts';
import { Clock } from '@sunkeel/platform';
import { AlarmRow, alarmView, audit } from '@sunkeel/record';
import { matching, pageOf } from '../http/paging.js';
import type { Signature } from './orders.js';

@Injectable()
export class Alarms {
  constructor(
    private readonly source: DataSource,
    private readonly clock: Clock,
  ) {}

  list({ feeder, state, ...page }: AlarmQuery): Promise<Page<AlarmView>> {
    const alarms = matching(this.source.createQueryBuilder(AlarmRow, 'alarm'), { feeder });
    if (state) alarms.andWhere(`alarm.clearedAt IS ${state === 'active' ? 'NULL' : 'NOT NULL'}`);
    return pageOf(alarms, { time: 'raisedAt', tie: 'id', tieIsNumber: true }, page, alarmView);
  }

  /** The first acknowledgement stands. Null when there is no such alarm. */
  acknowledge(id: string, by: Signature): Promise<AlarmView | null> {
    const time = new Date(this.clock.now());
    return this.source.transaction(async (transaction) => {
      const seen = { acknowledgedAt: time, acknowledgedBy: by.actor };
      const { affected } = await transaction.update(
        AlarmRow,
        { id, acknowledgedAt: IsNull() },
        seen,
      );
      const alarm = await transaction.findOneBy(AlarmRow, { id });
      if (alarm && affected) {
        const detail = { alarm: id, kind: alarm.kind, subject: alarm.subject };
        await audit(transaction, {
          time,
          action: 'acknowledge-alarm',
          feeder: alarm.feeder,
          detail,
          ...by,
        });
      }
      return alarm && alarmView(alarm);
    });
  }
}
