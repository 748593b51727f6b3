import { Injectable } from '@nestjs/common';
import { DataSource, LessThan } from 'typeorm';
import { type Tally, TALLY_FIGURES, type ZoneTally } from '@sunkeel/compliance';
import { JudgedSpanRow } from './judged-span.entity.js';

const FIGURES = Object.entries(TALLY_FIGURES).map(([name, rule]) => ({
  name: name as keyof Tally,
  rule,
  column: name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`),
}));

/** Each zone's figures for each quarter hour, which outlive the samples and make reports quick. */
@Injectable()
export class QuarterHourRepository {
  constructor(private readonly source: DataSource) {}

  spans(feeder: string): Promise<JudgedSpanRow[]> {
    return this.source.manager.find(JudgedSpanRow, { where: { feeder }, order: { part: 'ASC' } });
  }

  /** Gives the feeder its two spans, unless it has them. Both times are on quarter hours. */
  async begin(feeder: string, firstMs: number, presentMs: number): Promise<void> {
    const [first, present] = [new Date(firstMs), new Date(presentMs)];
    const blank = { feeder, openViolations: [] };
    await this.source
      .createQueryBuilder()
      .insert()
      .into(JudgedSpanRow)
      .values([
        { ...blank, part: 'past', startAt: first, throughAt: first, untilAt: present },
        { ...blank, part: 'present', startAt: present, throughAt: present, untilAt: null },
      ])
      .orIgnore()
      .execute();
  }

  /** Stores the quarter hour from `startMs`, and how far its span has come. A repeat changes nothing. */
  add(span: JudgedSpanRow, startMs: number, tallies: readonly ZoneTally[]): Promise<void> {
    const { feeder, part, throughAt, openViolations } = span;
    const rows = tallies.map(({ zone, simulated, tally }) => ({
      feeder,
      start_at: new Date(startMs),
      zone: zone ?? '',
      simulated,
      ...Object.fromEntries(FIGURES.map(({ name, column }) => [column, tally[name]])),
    }));
    return this.source.transaction(async (transaction) => {
      const { affected } = await transaction.update(
        JudgedSpanRow,
        { feeder, part, throughAt: LessThan(throughAt) },
        { throughAt, openViolations },
      );
      if (!affected) return;
      await transaction.query(
        `INSERT INTO quarter_hours SELECT * FROM json_populate_recordset(NULL::quarter_hours, $1)
         ON CONFLICT DO NOTHING`,
        [JSON.stringify(rows)],
      );
    });
  }

  /** The quarter hours from `fromMs` to `toMs`, added up for each period from one edge to the next. */
  async byPeriod(
    { feeder, zone }: { feeder: string; zone?: string },
    [fromMs, toMs]: [number, number],
    edgesMs: readonly number[],
  ): Promise<(ZoneTally & { period: number })[]> {
    type Row = Tally & { period: number; zone: string; simulated: boolean };
    const rows = await this.source.query<Row[]>(
      `SELECT width_bucket(start_at, $5::timestamptz[]) - 1 AS period, zone, simulated,
         ${FIGURES.map(({ name, rule, column }) => `${rule}(${column}) AS "${name}"`).join(', ')}
       FROM quarter_hours
       WHERE feeder = $1 AND ($2::text IS NULL OR zone = $2) AND start_at >= $3 AND start_at < $4
       GROUP BY 1, 2, 3`,
      [feeder, zone ?? null, new Date(fromMs), new Date(toMs), edgesMs.map((ms) => new Date(ms))],
    );
    return rows.map(({ period, zone: id, simulated, ...tally }) => ({
      period,
      zone: id || null,
      simulated,
      tally,
    }));
  }
}
