import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { stringify } from 'yaml';
import { isoTime, type PmuHealth, type SiteInput } from '@sunkeel/contracts';
import { freePorts } from '@sunkeel/platform';
import { BrokerAccounts, newSecret } from '@sunkeel/embedded';
import { ROOT } from '../../support/cli.js';
import { Deployment } from '../../support/compose/deployment.js';
import { Running } from '../../support/process.js';
import { cpuSeconds, percentile, residentMb, serverCpuSeconds, stolenSeconds } from './usage.js';

const ZONES_PER_FEEDER = 10;
const MEMORY_EVERY_MS = 5000;

export interface Load {
  pmus: number;
  perStream: number;
  seconds: number;
  /** Each feeder has its limit on the sum, so the dispatcher works too. */
  dispatched?: boolean;
  /** Further keys of the site file. */
  site?: Partial<SiteInput>;
  /** Called once the services run, before the first frame. */
  prepare?(database: pg.Client): Promise<void>;
  /** Runs beside the load, until the signal. */
  alongside?(stack: Deployment, signal: AbortSignal): Promise<void>;
}

function siteFor({ pmus, perStream, dispatched, site }: Load, ports: number[]): SiteInput {
  const zone = (n: number) => ({
    id: `z${n}`,
    lines: [
      {
        pmu: `pmu${Math.floor(n / perStream)}`,
        station: `s${n}`,
        voltage: ['VA', 'VB', 'VC'],
        current: ['IA', 'IB', 'IC'],
      },
    ],
    der: { id: `d${n}`, pvKw: 200, batteryKw: 200, batteryKwh: 40 },
  });
  return {
    pmus: ports.map((port, s) => ({ id: `pmu${s}`, host: '127.0.0.1', port, idcode: s + 1 })),
    feeders: Array.from({ length: pmus / ZONES_PER_FEEDER }, (_, f) => ({
      id: `f${f}`,
      mode: 'automatic',
      limitAt: dispatched ? 'feeder' : 'der',
      zones: Array.from({ length: ZONES_PER_FEEDER }, (_, z) => zone(f * ZONES_PER_FEEDER + z)),
    })),
    ...site,
  };
}

/** Runs the production stack under the load, and says what was lost and what it cost. */
export async function runLoad(folder: string, load: Load) {
  mkdirSync(folder, { recursive: true });
  const stack = await Deployment.create(folder);
  const [password, accounts] = [
    newSecret(),
    new BrokerAccounts(join(folder, 'secrets/broker-accounts')),
  ];
  for (let n = 0; n < load.pmus; n++) await accounts.set(`d${n}`, password);
  await stack.startServers();
  const site = siteFor(load, await freePorts(load.pmus / load.perStream));
  writeFileSync(join(folder, 'site.yaml'), stringify(site));
  const brokerUrl = `mqtt://127.0.0.1:${stack.ports.mosquitto}`;
  writeFileSync(join(folder, 'plan.json'), JSON.stringify({ ...load, site, brokerUrl, password }));
  const field = new Running(process.execPath, [
    join(ROOT, 'test/bench/load/field.mjs'),
    join(folder, 'plan.json'),
  ]);
  const database = new pg.Client(stack.environmentOf('api').SUNKEEL_DATABASE_URL);
  try {
    await field.prints(/ready/);
    for (const name of stack.own.filter((each) => !stack.services[each].profiles))
      await stack.start(name);
    await database.connect();
    await load.prepare?.(database);
    field.child.kill('SIGUSR2');
    const startSecond = Number(await field.prints(/playing from (\d+)/));
    const { stolenIn, ...costs } = await watch(stack, field, load, startSecond);
    const tally = JSON.parse(await field.prints(/tally (.*)\n/));
    const streams = await stack.api.all<PmuHealth>('/pmus');
    const { rows } = await database.query(
      `SELECT count(*)::int AS good FROM samples WHERE quality = 0 AND time >= to_timestamp($1)`,
      [startSecond],
    );
    const { rows: reasons } = await database.query(
      `SELECT reason->>'code' AS code, count(*)::int FROM commands GROUP BY 1`,
    );
    const unstolen = tally.commands.filter(({ edgeSecond }) => !stolenIn.has(edgeSecond));
    return {
      pmus: load.pmus,
      framesSent: tally.frames,
      framesLost:
        tally.frames - streams.reduce((sum, { frames }) => sum + frames.received - frames.late, 0),
      samplesNotGood: load.pmus * load.seconds - rows[0].good,
      commandsByReason: Object.fromEntries(reasons.map(({ code, count }) => [code, count])),
      blocksPacked: Number(
        (await database.query('SELECT count(*) FROM sample_blocks')).rows[0].count,
      ),
      unpromptedCommands: tally.unprompted,
      latencyMs: spreadOf(tally.commands),
      slowest: tally.commands
        .toSorted((a, b) => b.ms - a.ms)
        .slice(0, 6)
        .map(({ edgeSecond, ms }) => `${isoTime(edgeSecond * 1000)} ${Math.round(ms)} ms`),
      latencyMsWithNothingStolen: spreadOf(unstolen),
      targetLatencyMs: spreadOf(tally.targets),
      generatorLateP99Ms: percentile(tally.latenessMs, 0.99),
      ...costs,
    };
  } catch (error) {
    const ended = [field, ...stack.processes.values()].filter(
      ({ child }) => child.exitCode !== null,
    );
    throw new Error(ended.map(({ output }) => output.slice(-2000)).join('\n'), { cause: error });
  } finally {
    await database.end();
    await stack.stop();
    await field.stop();
  }
}

function spreadOf(commands: { ms: number }[]) {
  const times = commands.map(({ ms }) => ms);
  const [p50, p90, p99, p100] = [0.5, 0.9, 0.99, 1].map((share) => percentile(times, share));
  return { commands: times.length, p50, p90, p99, p100 };
}

/** Gathers the seconds around whose end, half a second either way, the host took processor time. */
async function secondsStolenIn(startSecond: number, seconds: number) {
  const stolenIn = new Set<number>();
  for (let [second, before] = [startSecond - 1, 0]; second < startSecond + seconds; second++) {
    await sleep(second * 1000 + 1500 - Date.now());
    const stolen = stolenSeconds();
    if (stolen > before) stolenIn.add(second);
    before = stolen;
  }
  return stolenIn;
}

/** Cores used, and resident memory at its peak and in each third of the run. */
async function watch(stack: Deployment, field: Running, load: Load, startSecond: number) {
  const pids = Object.entries({ ...Object.fromEntries(stack.processes), generator: field }).map(
    ([name, { child }]) => [name, child.pid!] as const,
  );
  const cpu = (): Record<string, number> => ({
    ...Object.fromEntries(pids.map(([name, pid]) => [name, cpuSeconds(pid)])),
    ...serverCpuSeconds(stack.folder),
  });
  await sleep(startSecond * 1000 - Date.now());
  const stolenIn = secondsStolenIn(startSecond, load.seconds);
  const stopping = new AbortController();
  const alongside = load.alongside?.(stack, stopping.signal);
  const [before, stolenBefore] = [cpu(), stolenSeconds()];
  const memory = pids.map((): number[] => []);
  for (let n = 1; n * MEMORY_EVERY_MS <= load.seconds * 1000; n++) {
    await sleep(startSecond * 1000 + n * MEMORY_EVERY_MS - Date.now());
    pids.forEach(([, pid], k) => memory[k].push(residentMb(pid)));
  }
  const [after, stolenAfter] = [cpu(), stolenSeconds()];
  stopping.abort();
  await alongside;
  const third = (values: number[], n: number) =>
    percentile(values.slice((n * values.length) / 3, ((n + 1) * values.length) / 3), 0.5);
  return {
    stolenIn: await stolenIn,
    stolenCores: Number(((stolenAfter - stolenBefore) / load.seconds).toFixed(3)),
    cores: Object.fromEntries(
      Object.keys(after).map((name) => [
        name,
        Number(((after[name] - before[name]) / load.seconds).toFixed(3)),
      ]),
    ),
    memoryMb: Object.fromEntries(
      pids.map(([name], k) => [
        name,
        {
          peak: percentile(memory[k], 1),
          thirds: [0, 1, 2].map((n) => third(memory[k], n)),
        },
      ]),
    ),
  };
}
