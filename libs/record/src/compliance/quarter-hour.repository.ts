import { Injectable } from '@nestjs/common';
import { DataSource, LessThan } from 'typeorm';
import {
  RULE_FIGURES,
  type RuleTally,
  type Tally,
  TALLY_FIGURES,
  type ZoneTally,
} from '@sunkeel/compliance';
import { JudgedSpanRow } from './judged-span.entity.js';

/** A table with a row of figures for each quarter hour and each value of its keys. */
interface Table {
  name: string;
  keys: string;
  figures: { name: string; joining: string; column: string }[];
}

function tableOf(name: string, keys: string, joinings: Record<string, string>): Table {
  const figures = Object.entries(joinings).map(([figure, joining]) => ({
    name: figure,
    joining,
    column: figure.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`),
  }));
  return { name, keys, figures };
}

const BY_ZONE = tableOf('quarter_hours', 'zone, simulated', TALLY_FIGURES);
const BY_RULE = tableOf('rule_quarter_hours', 'zone, simulated, rule', RULE_FIGURES);

function columnsOf({ figures }: Table, tally: Record<string, number | null>): object {
  return Object.fromEntries(figures.map(({ name, column }) => [column, tally[name]]));
}

type Keys = { period: number; zone: string; simulated: boolean };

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
    const [zoneRows, ruleRows]: object[][] = [[], []];
    for (const { zone, simulated, tally, rules = [] } of tallies) {
      const keys = { feeder, start_at: new Date(startMs), zone: zone ?? '', simulated };
      zoneRows.push({ ...keys, ...columnsOf(BY_ZONE, tally) });
      for (const [rule, own] of rules) ruleRows.push({ ...keys, rule, ...columnsOf(BY_RULE, own) });
    }
    return this.source.transaction(async (transaction) => {
      const { affected } = await transaction.update(
        JudgedSpanRow,
        { feeder, part, throughAt: LessThan(throughAt) },
        { throughAt, openViolations },
      );
      if (!affected) return;
      const insert = ({ name }: Table, rows: object[]): Promise<void> =>
        transaction.query(
          `INSERT INTO ${name} SELECT * FROM json_populate_recordset(NULL::${name}, $1)
           ON CONFLICT DO NOTHING`,
          [JSON.stringify(rows)],
        );
      await insert(BY_ZONE, zoneRows);
      await insert(BY_RULE, ruleRows);
    });
  }

  /** The quarter hours from `fromMs` to `toMs`, added up for each period from one edge to the next. */
  async byPeriod(
    { feeder, zone }: { feeder: string; zone?: string },
    [fromMs, toMs]: [number, number],
    edgesMs: readonly number[],
  ): Promise<(ZoneTally & { period: number })[]> {
    const addedUp = <Row>({ name: table, keys, figures }: Table): Promise<(Keys & Row)[]> =>
      this.source.query(
        `SELECT width_bucket(start_at, $5::timestamptz[]) - 1 AS period, ${keys},
           ${figures.map(({ name, joining, column }) => `${joining}(${column}) AS "${name}"`).join(', ')}
         FROM ${table}
         WHERE feeder = $1 AND ($2::text IS NULL OR zone = $2) AND start_at >= $3 AND start_at < $4
         GROUP BY 1, ${keys}`,
        [feeder, zone ?? null, new Date(fromMs), new Date(toMs), edgesMs.map((ms) => new Date(ms))],
      );
    const tallies = new Map<string, Required<ZoneTally> & { period: number }>();
    for (const { period, zone: id, simulated, ...tally } of await addedUp<Tally>(BY_ZONE)) {
      tallies.set(`${period} ${id} ${simulated}`, {
        period,
        zone: id || null,
        simulated,
        tally,
        rules: new Map(),
      });
    }
    const byRule = await addedUp<RuleTally & { rule: string }>(BY_RULE);
    for (const { period, zone: id, simulated, rule, ...tally } of byRule) {
      tallies.get(`${period} ${id} ${simulated}`)?.rules.set(rule, tally);
    }
    return [...tallies.values()];
  }
}
