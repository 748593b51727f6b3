import { Injectable } from '@nestjs/common';
import { DataSource, In, MoreThan } from 'typeorm';
import type { Violation } from '@sunkeel/compliance';
import {
  isoTime,
  type Page,
  RAMP_LIMIT_RULE,
  type ViolationQuery,
  type ViolationView,
} from '@sunkeel/contracts';
import { deleteBatch } from '../delete-batch.js';
import { matching, pageOf } from '../paging.js';
import { countByPeriod, type PeriodCount } from '../period-counts.js';
import { ViolationRow, violationView } from './violation.entity.js';

const REVISED = [
  'through_at',
  'open',
  'seconds',
  'worst_ramp_kw',
  'limit_kw',
  'excess',
  'direction',
  'cause',
];
/** Postgres takes 65,535 parameters in a statement. */
const ROWS_AT_ONCE = 1000;

export type ViolationTotal = Pick<ViolationRow, 'feeder' | 'zone' | 'rule' | 'seconds'> & {
  count: number;
};

/** The id leaves out the rule `ramp-limit`, so that judging old samples again gives the stored ids. */
function idOf(feeder: string, zone: string | null, startMs: number, rule: string): string {
  const start = isoTime(startMs).replace(/[-:]/g, '');
  return [feeder, zone ?? [], start, rule === RAMP_LIMIT_RULE ? [] : rule].flat().join(':');
}

@Injectable()
export class ViolationRepository {
  constructor(private readonly source: DataSource) {}

  /** A violation only grows and ends, so judging the same samples again changes nothing. */
  async save(feeder: string, violations: readonly Violation[]): Promise<void> {
    const rows = violations.map(({ startMs, throughMs, ...rest }) => ({
      ...rest,
      id: idOf(feeder, rest.zone, startMs, rest.rule),
      feeder,
      startAt: new Date(startMs),
      throughAt: new Date(throughMs),
    }));
    // In order of id, so that two estimators cannot deadlock.
    rows.sort((a, b) => (a.id < b.id ? -1 : 1));
    const where =
      '(violations.through_at, NOT violations.open) < (EXCLUDED.through_at, NOT EXCLUDED.open)';
    while (rows.length > 0) {
      await this.source
        .createQueryBuilder()
        .insert()
        .into(ViolationRow)
        .values(rows.splice(0, ROWS_AT_ONCE))
        .orUpdate(REVISED, ['id'], { overwriteCondition: { where } })
        .execute();
    }
  }

  /** Those with a sample over the limit after the time, oldest first. */
  since(timeMs: number): Promise<ViolationRow[]> {
    const where = { throughAt: MoreThan(new Date(timeMs)) };
    return this.source.manager.find(ViolationRow, { where, order: { startAt: 'ASC' } });
  }

  /** By where they began. */
  countByPeriod(feeder: string, edgesMs: readonly number[]): Promise<PeriodCount[]> {
    return countByPeriod(this.source, { table: 'violations', time: 'start_at' }, feeder, edgesMs);
  }

  totals(): Promise<ViolationTotal[]> {
    return this.source.query(
      'SELECT feeder, zone, rule, count(*)::int, sum(seconds) AS seconds FROM violations GROUP BY 1, 2, 3',
    );
  }

  /** Deletes a batch of the violations from before the time. True when it found any. */
  pruneBefore(time: Date): Promise<boolean> {
    return deleteBatch(this.source.manager, 'violations', 'through_at < $1', time);
  }

  page({ feeder, zone, rule, cause, ...page }: ViolationQuery): Promise<Page<ViolationView>> {
    const violations = this.source.createQueryBuilder(ViolationRow, 'violation');
    matching(violations, { feeder, zone, rule, cause });
    return pageOf(violations, { time: 'startAt', tie: 'id' }, page, violationView);
  }

  async byIds(ids: string[]): Promise<ViolationView[]> {
    return (await this.source.manager.findBy(ViolationRow, { id: In(ids) })).map(violationView);
  }
}
