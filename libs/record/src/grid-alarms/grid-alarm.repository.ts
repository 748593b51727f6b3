import { createHash } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { DataSource, LessThanOrEqual, MoreThanOrEqual } from 'typeorm';
import {
  type GridAlarm,
  type GridAlarmQuery,
  type GridAlarmView,
  InputError,
  type Page,
} from '@sunkeel/contracts';
import { alarmCovers } from '@sunkeel/detection';
import { ServiceContext } from '@sunkeel/platform';
import { AuditRepository } from '../audit/audit.repository.js';
import { EventRepository } from '../events/event.repository.js';
import { matching, pageOf } from '../paging.js';
import { GridAlarmRow, gridAlarmView } from './grid-alarm.entity.js';

/** Queries fetch this much around a span, and `alarmCovers` decides. No event's onset is longer. */
const SEARCH_MS = 3_700_000;

/** Relay and SCADA alarms, from MQTT and REST alike. */
@Injectable()
export class GridAlarmRepository {
  constructor(
    private readonly source: DataSource,
    private readonly context: ServiceContext,
    private readonly events: EventRepository = new EventRepository(source),
    private readonly audit: AuditRepository = new AuditRepository(source),
  ) {}

  /**
   * Also labels the stored events that it covers. Posting again moves the alarm's end.
   * An alarm that an operator posts goes into the audit trail.
   */
  async post(alarm: GridAlarm, actor?: string): Promise<GridAlarmRow> {
    this.checkPlace(alarm);
    const { feeder, zone = null, source, text } = alarm;
    const [startAt, endAt] = [new Date(alarm.start), new Date(alarm.end)];
    const identity = JSON.stringify([feeder, zone, startAt, source]);
    const id = createHash('sha256').update(identity).digest('hex').slice(0, 24);
    const row = { id, feeder, zone, startAt, endAt, source, text };
    await this.source.transaction(async (transaction) => {
      await transaction.upsert(GridAlarmRow, row, ['id']);
      if (actor === undefined) return;
      const time = new Date(this.context.clock.now());
      const entry = { time, actor, action: 'post-grid-alarm', feeder, reason: text };
      await this.audit.add(transaction, { ...entry, detail: { id } });
    });
    // After the commit, as the estimator does after storing events: one of the two sees the other.
    await this.labelEvents(row);
    return row;
  }

  /** Gives the cause `alarm` to the stored events that the alarm covers. */
  async labelEvents(alarm: GridAlarmRow): Promise<void> {
    const { feeder, startAt, endAt } = alarm;
    const near = await this.events.between(
      feeder,
      startAt.getTime() - SEARCH_MS,
      endAt.getTime() + SEARCH_MS,
    );
    const covered = near.filter(({ zone, startAt: start, time }) =>
      alarmCovers(alarm, { zone, startMs: start.getTime(), keyMs: time.getTime() }),
    );
    await this.events.labelAsAlarm(covered.map(({ id }) => id));
  }

  /** The alarms that cover some time from `fromMs` to `toMs`, in any zone. */
  async covering(feeder: string, fromMs: number, toMs: number): Promise<GridAlarmRow[]> {
    const near = await this.source.manager.findBy(GridAlarmRow, {
      feeder,
      endAt: MoreThanOrEqual(new Date(fromMs - SEARCH_MS)),
      startAt: LessThanOrEqual(new Date(toMs + SEARCH_MS)),
    });
    return near.filter((alarm) =>
      alarmCovers(alarm, { zone: alarm.zone, startMs: fromMs, keyMs: toMs }),
    );
  }

  page({ feeder, ...page }: GridAlarmQuery): Promise<Page<GridAlarmView>> {
    const alarms = matching(this.source.createQueryBuilder(GridAlarmRow, 'alarm'), { feeder });
    return pageOf(alarms, { time: 'startAt', tie: 'id' }, page, gridAlarmView);
  }

  private checkPlace({ feeder, zone }: GridAlarm): void {
    const found = this.context.site.feeders.find(({ id }) => id === feeder);
    if (!found) throw new InputError(`The site has no feeder "${feeder}".`);
    if (zone !== undefined && !found.zones.some(({ id }) => id === zone)) {
      throw new InputError(`Feeder "${feeder}" has no zone "${zone}".`);
    }
  }
}
