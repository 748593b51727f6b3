import { expect, it } from 'vitest';
import { isoTime, type ReportView } from '@sunkeel/contracts';
import { startEstimator } from '../../apps/estimator/src/index.js';
import { Centre } from '../support/centre.js';
import { derSamples } from '../support/der-samples.js';
import { eventually } from '../support/eventually.js';
import { START_MS } from '../support/samples.js';
import { siteOf } from '../support/site.js';

const centre = new Centre();
const ZONES = Array.from({ length: 10 }, (_, n) => `z${n}`);
const MONTH_SECONDS = 31 * 86_400;
const RUNS = 9;

/**
 * The estimator adds up real samples at both ends of the month, which is all that a report reads of
 * them. The quarter hours between are copies of its first, since 27 million samples take long to store.
 */
it('reports on a month of ten zones in under a second', async () => {
  await centre.open(siteOf(ZONES));
  for (const from of [0, MONTH_SECONDS]) {
    for (const zone of ZONES) {
      const truth = (second: number) => ({
        pvKw: 100 + 50 * Math.sin(second / 200),
        batteryKw: 36,
      });
      await centre.feed(derSamples(zone, [from - 900, from + 1000], truth), () => false);
    }
  }
  const estimator = await centre.start(startEstimator);
  await eventually(async () =>
    expect(await centre.source.query('SELECT DISTINCT start_at FROM quarter_hours')).toHaveLength(
      5,
    ),
  );
  await centre.stop(estimator);
  for (const table of ['quarter_hours', 'rule_quarter_hours']) {
    await centre.source.query(
      `DELETE FROM ${table} WHERE start_at = $1::timestamptz + interval '15 min'`,
      [isoTime(START_MS)],
    );
    await centre.source.query(
      `INSERT INTO ${table} SELECT copy.*
     FROM ${table} first, generate_series(1, $2::int - 2) n,
       json_populate_record(first, json_build_object('start_at', start_at + n * interval '15 min')) copy
     WHERE first.start_at = $1`,
      [isoTime(START_MS), MONTH_SECONDS / 900],
    );
  }

  // Both ends cut a quarter hour, which is the slow case.
  const [from, to] = [450, MONTH_SECONDS + 450].map((second) => isoTime(START_MS + 1000 * second));
  const timesMs: number[] = [];
  for (let run = 0; run < RUNS; run++) {
    const startMs = performance.now();
    const { totals, days } = await centre.api.ok<ReportView>(
      'GET',
      `/feeders/f1/report?from=${from}&to=${to}`,
    );
    timesMs.push(Math.round(performance.now() - startMs));
    expect(days).toHaveLength(32);
    expect(totals.throughputKwh).toBeCloseTo(36 * 24 * 31 * ZONES.length, 0);
  }
  timesMs.sort((a, b) => a - b);
  console.log(
    `A month's report: median ${timesMs[RUNS >> 1]} ms, ${timesMs[0]} to ${timesMs.at(-1)}`,
  );

  expect(timesMs[RUNS >> 1]).toBeLessThan(1000);
});
