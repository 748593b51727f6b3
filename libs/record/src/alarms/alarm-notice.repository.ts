import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import type { AlarmView } from '@sunkeel/contracts';
import { AlarmRow, alarmView } from './alarm.entity.js';

const DUE_AT_ONCE = 100;
/** No retry is put off for ten minutes, so a notice due later than that met a step of the clock. */
const IS_DUE = `due_at NOT BETWEEN now() + interval '1 ms' AND now() + interval '10 min'`;

export interface Notice {
  change: 'raised' | 'acknowledged' | 'cleared';
  attempts: number;
  alarm: AlarmView;
}

/** The webhook's outbox. Triggers add a notice when an alarm changes. Times are the database's. */
@Injectable()
export class AlarmNoticeRepository {
  constructor(private readonly source: DataSource) {}

  /** An alarm's notices go out in order, so only its oldest can be due. */
  async due(): Promise<string[]> {
    const rows = await this.source.query<{ id: string }[]>(
      `SELECT id FROM alarm_notices n WHERE ${IS_DUE} AND NOT EXISTS (
         SELECT FROM alarm_notices WHERE alarm_id = n.alarm_id AND id < n.id)
       ORDER BY id LIMIT $1`,
      [DUE_AT_ONCE],
    );
    return rows.map(({ id }) => id);
  }

  /** Keeps other controllers off the notice for a time. Null when it is not due. */
  async claim(id: string, seconds: number): Promise<Notice | null> {
    const [row] = await this.source.query<(Omit<Notice, 'alarm'> & { alarmId: string })[]>(
      `WITH claimed AS (
         UPDATE alarm_notices SET attempts = attempts + 1, due_at = now() + make_interval(secs => $2)
         WHERE id = $1 AND ${IS_DUE} RETURNING *)
       SELECT alarm_id AS "alarmId", change, attempts FROM claimed`,
      [id, seconds],
    );
    if (!row) return null;
    const alarm = await this.source.manager.findOneByOrFail(AlarmRow, { id: row.alarmId });
    return { ...row, alarm: alarmView(alarm) };
  }

  async postpone(id: string, seconds: number): Promise<void> {
    await this.source.query(
      'UPDATE alarm_notices SET due_at = now() + make_interval(secs => $2) WHERE id = $1',
      [id, seconds],
    );
  }

  async remove(id: string): Promise<void> {
    await this.source.query('DELETE FROM alarm_notices WHERE id = $1', [id]);
  }

  async removeAll(): Promise<void> {
    await this.source.query('DELETE FROM alarm_notices');
  }
}
