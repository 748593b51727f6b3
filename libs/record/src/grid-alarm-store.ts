import { createHash } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { GRID_ALARM_MARGIN_MS, type GridAlarm, InputError } from '@sunkeel/contracts';
import { ServiceContext } from '@sunkeel/platform';
import { audit } from './audit-trail.js';
import { GridAlarmRow } from './entities/history.js';
import { prepared } from './prepared.js';

/** Relay and SCADA alarms, from MQTT and REST alike. */
@Injectable()
export class GridAlarmStore {
  constructor(
    private readonly source: DataSource,
    private readonly context: ServiceContext,
  ) {}

  /**
   * Also labels the events already stored in its span. Posting again moves the alarm's end.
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
      await transaction.query(
        `UPDATE events SET cause = 'alarm'
         WHERE feeder = $1 AND ($2::text IS NULL OR zone = $2) AND time >= $3 AND start_at <= $4`,
        [feeder, zone, ...widened(startAt.getTime(), endAt.getTime())],
      );
      if (actor === undefined) return;
      const time = new Date(this.context.clock.now());
      await audit(transaction, {
        time,
        actor,
        action: 'post-grid-alarm',
        feeder,
        reason: text,
        detail: { id },
      });
    });
    return row;
  }

  /** The alarms that cover some time from `fromMs` to `toMs`. */
  covering(feeder: string, fromMs: number, toMs: number): Promise<GridAlarmRow[]> {
    return prepared<GridAlarmRow>(
      this.source,
      `SELECT id, feeder, zone, start_at AS "startAt", end_at AS "endAt", source, text
       FROM grid_alarms WHERE feeder = $1 AND end_at >= $2 AND start_at <= $3`,
      [feeder, ...widened(fromMs, toMs)],
    );
  }

  private checkPlace({ feeder, zone }: GridAlarm): void {
    const found = this.context.site.feeders.find(({ id }) => id === feeder);
    if (!found) throw new InputError(`The site has no feeder "${feeder}".`);
    if (zone !== undefined && !found.zones.some(({ id }) => id === zone)) {
      throw new InputError(`Feeder "${feeder}" has no zone "${zone}".`);
    }
  }
}

function widened(fromMs: number, toMs: number): [Date, Date] {
  return [new Date(fromMs - GRID_ALARM_MARGIN_MS), new Date(toMs + GRID_ALARM_MARGIN_MS)];
}
