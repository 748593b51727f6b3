import { expect, it } from 'vitest';
import { dersOf } from '@sunkeel/contracts';
import {
  CommandRepository,
  CommandRow,
  ControlCycleRepository,
  ControlInputRow,
  DerRepository,
  FeederStateRepository,
  FeederStateRow,
  OrderRepository,
  SampleRepository,
} from '@sunkeel/record';
import { Centre } from '../support/centre.js';
import { samplesOf } from '../support/samples.js';
import { siteOf } from '../support/site.js';

const centre = new Centre();
const zonesOf = (count: number) => Array.from({ length: count }, (_, n) => `z${n}`);

/** This process's processor time for one call: the median of five batches, which take turns. */
async function compare(
  name: string,
  ways: Record<'sql' | 'typeorm', () => Promise<unknown>>,
  calls: number,
) {
  const costs = { sql: [] as number[], typeorm: [] as number[] };
  for (let batch = 0; batch < 5; batch++) {
    for (const way of ['sql', 'typeorm'] as const) {
      const start = process.cpuUsage();
      for (let n = 0; n < calls; n++) await ways[way]();
      const { user, system } = process.cpuUsage(start);
      costs[way].push((user + system) / calls / 1000);
    }
  }
  const [sql, typeorm] = Object.values(costs).map((each) => each.sort((a, b) => a - b)[2]);
  console.log(`${name}: ${sql.toFixed(2)} ms as SQL, ${typeorm.toFixed(2)} ms through TypeORM`);
  return typeorm / sql;
}

it('runs a control cycle with no command at half the cost of TypeORM, or less', async () => {
  await centre.open(siteOf(zonesOf(10)));
  await centre.stopAll();
  const { source } = centre;
  const [feeder] = centre.context.site.feeders;
  const ders = dersOf([feeder]);
  const [orders, commands] = [new OrderRepository(source), new CommandRepository(source)];
  const cycles = new ControlCycleRepository(
    source,
    new FeederStateRepository(source),
    orders,
    commands,
    new DerRepository(source),
  );
  const state = { version: 1, zones: {} } as const;
  const where = { feeder: feeder.id };
  const sql = () =>
    cycles.run(feeder, () => ({
      state,
      modes: {},
      atMs: 0,
      lapsedOrders: [],
      adoptedStops: [],
      resumed: [],
      retired: [],
      commands: [],
    }));
  const typeorm = () =>
    source.transaction(async (transaction) => {
      await transaction.findOne(FeederStateRow, { where, lock: { mode: 'pessimistic_write' } });
      await orders.of([feeder], transaction);
      await commands.inForce(ders, transaction);
      await transaction.maximum(CommandRow, 'sequence', where);
      await transaction.findBy(ControlInputRow, where);
      await transaction.update(FeederStateRow, where, { state, modes: {} });
      await transaction.delete(ControlInputRow, where);
    });

  expect(await compare('A control cycle', { sql, typeorm }, 100)).toBeGreaterThan(2);
});

it("stores a second of 500 zones at half the cost of TypeORM's insert, or less", async () => {
  const zones = zonesOf(500);
  await centre.open(siteOf(zones));
  await centre.stopAll();
  const samples = new SampleRepository(centre.source, centre.context);
  let second = 0;
  const next = () => samplesOf(zones, [second, ++second], () => 300);
  const columns = [
    'time',
    'zone_key',
    'quality',
    'p_w',
    'q_var',
    'battery_w',
    'pv_w',
    'window_seconds',
    'soc_permyriad',
  ];
  const typeorm = () => {
    const rows = next().map(({ timeMs }, key) =>
      Object.fromEntries(columns.map((column, n) => [column, n === 0 ? new Date(timeMs) : key])),
    );
    return centre.source
      .createQueryBuilder()
      .insert()
      .into('samples', columns)
      .values(rows)
      .orIgnore()
      .execute();
  };

  expect(
    await compare('500 samples', { sql: () => samples.append(next()), typeorm }, 10),
  ).toBeGreaterThan(2);
});
