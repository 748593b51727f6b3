import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, expect, it } from 'vitest';
import type { TelemetryMessage, WindowView } from '@sunkeel/contracts';
import { Random } from '@sunkeel/signal';
import { scratchFolder } from '../support/cli.js';
import { eventually } from '../support/eventually.js';
import { listen } from '../support/mqtt.js';
import { disruptionsOf, type Fault, faultsOf } from './faults.js';
import { type Rig, startRig } from './rig.js';

/** A round pairs up all the faults in a seeded order. A single round is cut short, as a quick check. */
const ROUNDS = Number(process.env.SUNKEEL_FAULT_ROUNDS ?? 7);
const SEED = Number(process.env.SUNKEEL_FAULT_SEED ?? 1);
const MOST_TRIALS = ROUNDS === 1 ? 2 : Infinity;
const HOLD_LIMIT_MS = 2000;
/** Telemetry comes ten times a second here. After this long without any, the gateway was out of reach. */
const SILENCE_MS = 450;
const DERS = ['der1', 'der2', 'der3'];

interface Report {
  atMs: number;
  stopped: boolean;
}

const folder = scratchFolder();
const reports = new Map(DERS.map((der) => [der, [] as Report[]]));
const trials: { faults: string; holdMs: number; lapsed: string[] }[] = [];
let rig: Rig;
let mqtt: Awaited<ReturnType<typeof listen>>;

function pairsOf(faults: Fault[], random: Random): Fault[][] {
  const left = faults
    .map((fault) => ({ fault, place: random.uniform() }))
    .sort((a, b) => a.place - b.place)
    .map(({ fault }) => fault);
  const pairs = [];
  for (let first = left.shift(); first; first = left.shift()) {
    const { parts } = first;
    const n = left.findIndex((other) => !other.parts.some((part) => parts.includes(part)));
    pairs.push(n < 0 ? [first] : [first, ...left.splice(n, 1)]);
  }
  return pairs;
}

const allReport = (stopped: boolean, sinceMs: number) =>
  eventually(() => {
    for (const [der, own] of reports)
      expect([der, own.findLast(({ atMs }) => atMs > sinceMs)?.stopped]).toEqual([der, stopped]);
  });

/** Stops a DER, asking until an api takes the request. Gives the time of that request. */
function stop(der: string) {
  return eventually(async () => {
    const askedAtMs = performance.now();
    await rig.stack.api.ok('PUT', `/ders/${der}/stop`);
    return askedAtMs;
  });
}

/** From the request, or from when the gateway came back within reach, until it reported the stop. */
function holdMsOf(own: Report[], askedAtMs: number) {
  const held = own.findIndex(({ atMs, stopped }) => atMs > askedAtMs && stopped);
  let first = held;
  while (first > 0 && own[first].atMs - own[first - 1].atMs < SILENCE_MS) first--;
  const lapsed = own.slice(held).some(({ stopped }) => !stopped);
  return { holdMs: own[held].atMs - Math.max(askedAtMs, own[first].atMs), lapsed };
}

async function trial(faults: Fault[], random: Random) {
  const [strikeAtMs, outageMs, stopAtMs] = [
    1000,
    3000 + 2000 * random.uniform(),
    3000 * random.uniform(),
  ];
  const stops = sleep(stopAtMs).then(() => Promise.all(DERS.map(stop)));
  await sleep(strikeAtMs);
  for (const fault of faults) await fault.strike();
  await sleep(outageMs);
  await Promise.all(faults.map((fault) => fault.mend()));
  const askedAtMs = await stops;
  await eventually(async () => {
    const windows = await rig.stack.api.all<WindowView>('/windows');
    const confirmed = {
      stop: { der: true, confirmed: true },
      command: { action: 'stop', status: 'applied' },
    };
    expect(windows).toMatchObject(DERS.map(() => confirmed));
  });
  await allReport(true, performance.now() + 500);

  const outcomes = DERS.map((der, n) => holdMsOf(reports.get(der)!, askedAtMs[n]));
  trials.push({
    faults: faults.map(({ name }) => name).join(' + '),
    holdMs: Math.round(Math.max(...outcomes.map(({ holdMs }) => holdMs))),
    lapsed: DERS.filter((_, n) => outcomes[n].lapsed),
  });
  for (const der of DERS) await eventually(() => rig.stack.api.ok('DELETE', `/ders/${der}/stop`));
  await allReport(false, performance.now());
}

beforeAll(async () => {
  rig = await startRig(folder);
  await rig.stack.healthy();
  mqtt = await listen(rig.stack.brokerUrl(), 'sunkeel/v1/der/+/telemetry');
  mqtt.client.on('message', (topic, bytes) => {
    const { state, setpointKw } = JSON.parse(bytes.toString()) as TelemetryMessage;
    reports
      .get(topic.split('/')[3])!
      .push({ atMs: performance.now(), stopped: state === 'stopped' && !setpointKw });
  });
  await allReport(false, 0);
  const random = new Random(SEED);
  for (let round = 0; round < ROUNDS; round++) {
    const pairs = pairsOf([...faultsOf(rig, round % 3), ...disruptionsOf(rig)], random);
    for (const pair of pairs.slice(0, MOST_TRIALS)) {
      await trial(pair, random).catch((error: Error) => {
        throw new Error(`${pair.map(({ name }) => name).join(' + ')}: ${error.message}`, {
          cause: error,
        });
      });
    }
  }
  const sorted = trials.toSorted((a, b) => b.holdMs - a.holdMs);
  const [median, least] = [sorted[sorted.length >> 1].holdMs, sorted.at(-1)!.holdMs];
  console.log(`${trials.length} trials: median ${median} ms, least ${least} ms. The slowest:`);
  console.table(sorted.slice(0, 10));
});
afterAll(async () => {
  await mqtt?.stop();
  await rig?.stop();
});

it('never lets a stop lapse, under two faults at once', () => {
  expect(trials.length).toBeGreaterThan(0);
  expect(trials.filter(({ lapsed }) => lapsed.length > 0)).toEqual([]);
});

it.runIf(ROUNDS > 1)('has each stop hold within 2 s whenever its gateway can be reached', () => {
  expect(trials.filter(({ holdMs }) => holdMs >= HOLD_LIMIT_MS)).toEqual([]);
});
