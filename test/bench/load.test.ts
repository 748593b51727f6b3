import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { scratchFolder } from '../support/cli.js';
import type { Deployment } from '../support/compose/deployment.js';
import { storeEvents } from './load/many-events.js';
import { oldSamples } from './load/old-samples.js';
import { type Load, runLoad } from './load/run-load.js';

const MAX_SERVICE_MB = 300;
const MAX_LATENCY_P99_MS = 300;
const LONG_RUN_SECONDS = Number(process.env.SUNKEEL_LOAD_SECONDS ?? 600);

const folder = scratchFolder();
let runs = 0;

async function measure(load: Load) {
  const { cores, memoryMb, ...outcome } = await runLoad(join(folder, String(runs++)), load);
  console.log(JSON.stringify(outcome));
  console.table(
    Object.keys(cores).map((name) => ({
      name,
      cores: cores[name],
      peakMb: memoryMb[name]?.peak,
      mbByThird: memoryMb[name]?.thirds.join(' '),
    })),
  );
  const { generator: _, ...services } = memoryMb;
  const centreCores = Object.values(cores).reduce((sum, each) => sum + each) - cores.generator;
  return { ...outcome, centreCores, services: Object.values(services) };
}

function expectCarried(run: Awaited<ReturnType<typeof measure>>) {
  expect(run).toMatchObject({ framesLost: 0, samplesNotGood: 0 });
  for (const { peak } of run.services) expect(peak).toBeLessThan(MAX_SERVICE_MB);
}

/** Each service's median in the last third is at most 15 % above that in the second. */
function expectFlatMemory({ services }: Awaited<ReturnType<typeof measure>>) {
  for (const { thirds } of services) expect.soft(thirds[2]).toBeLessThan(thirds[1] * 1.15);
}

/** Diagnostics on the first two PMUs. */
const ANALYTICS = {
  terminals: [0, 1].map((n) => ({
    id: `t${n}`,
    pmu: `pmu${n}`,
    voltage: ['VA', 'VB', 'VC'],
    current: ['IA', 'IB', 'IC'],
  })),
  watches: (['oscillation', 'transients', 'events'] as const).map((method) => ({
    id: method,
    method,
    channels: ['t0', 't1'],
  })),
};

/** Downloads the events as CSV, again and again, as fast as the api gives them. */
async function exportEvents({ api }: Deployment, signal: AbortSignal) {
  let bytes = 0;
  while (!signal.aborted) {
    try {
      const { body } = await fetch(`${api.url}/api/v1/events.csv`, {
        headers: { authorization: `Bearer ${api.token}` },
        signal,
      });
      for await (const chunk of body!) bytes += chunk.length;
    } catch (error) {
      if (!signal.aborted) throw error;
    }
    await sleep(100);
  }
  console.log(`Exported ${Math.round(bytes / 1e6)} MB meanwhile`);
}

it('carries 500 PMUs on their own connections with no frame lost, flat memory and prompt commands', async () => {
  const run = await measure({ pmus: 500, perStream: 1, seconds: LONG_RUN_SECONDS });

  expectCarried(run);
  expectFlatMemory(run);
  expect(run.latencyMs.p99).toBeLessThan(MAX_LATENCY_P99_MS);
});

it('does as well while diagnostics and a large export run', async () => {
  const prepare: Load['prepare'] = (database) => storeEvents(database, 300_000);
  const run = await measure({
    pmus: 500,
    perStream: 1,
    seconds: LONG_RUN_SECONDS,
    site: { analytics: ANALYTICS },
    prepare,
    alongside: exportEvents,
  });

  expectCarried(run);
  expect(run.latencyMs.p99).toBeLessThan(MAX_LATENCY_P99_MS);
});

it('turns the telemetry of 500 zones into targets within 100 ms', async () => {
  const run = await measure({
    pmus: 500,
    perStream: 1,
    seconds: LONG_RUN_SECONDS,
    dispatched: true,
  });

  expectCarried(run);
  expectFlatMemory(run);
  expect(run.targetLatencyMs.commands).toBeGreaterThan(0.95 * 500 * (LONG_RUN_SECONDS - 5));
  expect(run.targetLatencyMs.p99).toBeLessThan(100);
  expect(run.latencyMs.p99).toBeLessThan(MAX_LATENCY_P99_MS);
});

it('does as well while samples are packed', async () => {
  const run = await measure({
    pmus: 500,
    perStream: 1,
    seconds: LONG_RUN_SECONDS,
    dispatched: true,
    ...oldSamples(),
  });

  expectCarried(run);
  expect(run.blocksPacked).toBeGreaterThanOrEqual(500);
  expect(run.latencyMs.p99).toBeLessThan(MAX_LATENCY_P99_MS);
});

it('costs no more for each PMU at 500 than at 50', async () => {
  const perPmu = [];
  for (const pmus of [50, 200, 500])
    perPmu.push((await measure({ pmus, perStream: 1, seconds: 45 })).centreCores / pmus);

  expect(Math.max(...perPmu.slice(1))).toBeLessThan(perPmu[0] * 1.1);
});

it.each([2000, 3000, 4000, 5000])('carries %i PMUs in streams of 50', async (pmus) => {
  const run = await measure({ pmus, perStream: 50, seconds: 45 });

  expect(run).toMatchObject({ framesLost: 0, samplesNotGood: 0 });
  if (pmus === 2000) expectCarried(run);
});
