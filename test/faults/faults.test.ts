import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, expect, it } from 'vitest';
import {
  type CommandView,
  eventId,
  type EventView,
  floorTo,
  type IntervalView,
  isoTime,
  type WindowView,
  type ZoneSampleMessage,
} from '@sunkeel/contracts';
import { Random } from '@sunkeel/feeder';
import { Pipeline } from '@sunkeel/study';
import { scratchFolder } from '../support/cli.js';
import { decidedThrough } from '../support/demo.js';
import { eventually } from '../support/eventually.js';
import { type Fault, faultsOf } from './faults.js';
import { type Rig, startRig } from './rig.js';

/** Each round has one fault of every kind, in a seeded order. */
const ROUNDS = Number(process.env.SUNKEEL_FAULT_ROUNDS ?? 7);
const SEED = Number(process.env.SUNKEEL_FAULT_SEED ?? 1);
const RESUME_LIMIT_MS = 10_000;

interface Blow {
  fault: Fault;
  /** In event time: once it had struck, before it was mended, and when control had resumed. */
  struckMs: number;
  mendedMs: number;
  resumedMs: number;
  /** In wall time, from the mending, a process's start-up included. */
  resumeMs: number;
}

const folder = scratchFolder();
const blows: Blow[] = [];
const everListed = { events: new Set<string>(), commands: new Set<string>() };
let rig: Rig;
let startMs: number;
let endMs: number;
let samples: ZoneSampleMessage[][];
let undisturbed: Pipeline;

/** Detection has caught up, every zone has power again, and an order reaches every gateway. */
async function controlResumes(sinceMs: number, windowSeconds: number) {
  const { api } = rig.stack;
  await eventually(() =>
    api.ok('PUT', '/feeders/demo/manual', { windowSeconds, durationSeconds: 600 }),
  );
  await eventually(async () => {
    const confirmed = { command: { status: 'applied', windowSeconds } };
    expect(await api.all<WindowView>('/windows')).toMatchObject([confirmed, confirmed, confirmed]);
  });
  await api.ok('DELETE', '/feeders/demo/manual');
  await decidedThrough(api, sinceMs);
  await eventually(async () => {
    for (const zone of await powerOfZones(`from=${isoTime(sinceMs)}`))
      expect(zone.some(({ pKw }) => pKw !== null)).toBe(true);
  });
}

function powerOfZones(query: string) {
  return Promise.all(
    rig.feeder.zones.map(({ id }) =>
      rig.stack.api.all<ZoneSampleMessage>(
        `/feeders/demo/zones/${id}/power?order=asc&limit=1000&${query}`,
      ),
    ),
  );
}

const list = <Item>(name: string) => rig.stack.api.all<Item>(`/${name}?order=asc&limit=1000`);

async function deal(fault: Fault, outageMs: number) {
  for (const name of ['events', 'commands'] as const) {
    for (const { id } of await list<{ id: string }>(name)) everListed[name].add(id);
  }
  await fault.strike();
  const struckMs = rig.clock.now();
  await sleep(outageMs);
  const [mendedMs, mendedAt] = [rig.clock.now(), performance.now()];
  await fault.mend();
  await controlResumes(rig.clock.now(), 100 + blows.length);
  blows.push({
    fault,
    struckMs,
    mendedMs,
    resumedMs: rig.clock.now(),
    resumeMs: performance.now() - mendedAt,
  });
}

beforeAll(async () => {
  rig = await startRig(folder);
  await rig.stack.healthy();
  await controlResumes(rig.clock.now(), 99);
  startMs = floorTo(rig.clock.now(), 1000);
  const random = new Random(SEED);
  for (let round = 0; round < ROUNDS; round++) {
    const faults = faultsOf(rig, round % 3).map((fault) => ({ fault, place: random.uniform() }));
    for (const { fault } of faults.sort((a, b) => a.place - b.place))
      await deal(fault, 500 + 2500 * random.uniform());
  }
  endMs = floorTo(rig.clock.now(), 10_000) + 10_000;
  await decidedThrough(rig.stack.api, endMs);

  // The samples that arrived, run once through the same methods with nothing in their way.
  samples = await powerOfZones(`to=${isoTime(endMs)}`);
  const byTime = samples.map(
    (zone) => new Map(zone.map((sample) => [Date.parse(sample.time), sample])),
  );
  const firstMs = Math.min(...samples.map(([first]) => Date.parse(first.time)));
  undisturbed = new Pipeline(rig.feeder);
  for (let timeMs = floorTo(firstMs, 300_000); timeMs < endMs; timeMs += 1000) {
    const readings = byTime
      .map((zone) => zone.get(timeMs))
      .map((sample) =>
        sample?.quality === 'good' || sample?.quality === 'bridged'
          ? { ...sample, pKw: sample.pKw!, qKvar: sample.qKvar! }
          : null,
      );
    undisturbed.step({ timeMs, readings });
  }
});
afterAll(() => rig.stop());

it('loses nothing that was stored', async () => {
  for (const name of ['events', 'commands'] as const) {
    const now = new Set((await list<{ id: string }>(name)).map(({ id }) => id));
    expect(everListed[name].size).toBeGreaterThan(0);
    expect([...everListed[name]].filter((id) => !now.has(id))).toEqual([]);
  }
});

it('has the events, intervals and decisions of an undisturbed run, each once', async () => {
  const events = (await list<EventView>('events')).filter(
    ({ detectedAt }) => Date.parse(detectedAt) <= endMs,
  );
  expect(events.map(({ id, cause }) => `${id} ${cause}`).sort()).toEqual(
    undisturbed.events.map((event) => `${eventId('demo', event)} ${event.cause}`).sort(),
  );
  const intervals = (await list<IntervalView>('intervals')).filter(
    ({ end }) => Date.parse(end) <= endMs,
  );
  expect(intervals.map(({ zones, similarity }) => ({ zones, similarity }))).toEqual(
    undisturbed.intervals.map(({ zones, similarity }) => ({ zones, similarity })),
  );
  const decisions = (await list<CommandView>('commands')).filter(
    ({ reason, decidedAt }) =>
      !['manual', 'automatic', 'resumed'].includes(reason.code) && Date.parse(decidedAt) <= endMs,
  );
  // The list goes by `issuedAt`, which a step of the centre's clock puts out of order.
  decisions.sort((a, b) => Date.parse(a.decidedAt) - Date.parse(b.decidedAt));
  expect(
    decisions.map(({ zone, decidedAt, windowSeconds }) => [zone, decidedAt, windowSeconds]),
  ).toEqual(
    undisturbed.decisions.map(({ zone, timeMs, windowSeconds }) => [
      zone,
      isoTime(timeMs),
      windowSeconds,
    ]),
  );
  console.log(
    `${blows.length} faults, ${events.length} events, ${intervals.length} intervals, ${decisions.length} decisions`,
  );
});

it('applies no window twice or out of order', () => {
  for (const { der } of rig.feeder.zones) {
    const taken = [
      ...rig.stack.logs.matchAll(
        new RegExp(`"der":"${der.id}","sequence":(\\d+).*took a command`, 'g'),
      ),
    ].map(([, sequence]) => Number(sequence));
    expect(taken.length).toBeGreaterThan(blows.length);
    expect(taken).toEqual([...new Set(taken)].sort((a, b) => a - b));
  }
});

it('shows a gap where frames never arrived, and nowhere else', () => {
  for (const [n, zone] of samples.entries()) {
    const known = new Set(
      zone.filter(({ pKw }) => pKw !== null).map(({ time }) => Date.parse(time)),
    );
    const blind = blows.filter(({ fault }) => fault.blinds.includes(n));
    const wrong = [];
    for (let timeMs = startMs; timeMs < endMs; timeMs += 1000) {
      // A killed pdc takes with it the samples that it had not yet stored.
      const mayLack = blind.some(
        ({ struckMs, resumedMs }) => timeMs > struckMs - 12_000 && timeMs < resumedMs,
      );
      const mustLack = blind.some(
        ({ fault, struckMs, mendedMs }) =>
          !fault.delaysOnly && timeMs > struckMs + 3000 && timeMs < mendedMs - 3000,
      );
      if (known.has(timeMs) ? mustLack : !mayLack) wrong.push(isoTime(timeMs));
    }
    expect(wrong, zone[0].zone).toEqual([]);
  }
});

it.runIf(ROUNDS > 1)('resumes control within 10 s of each mending', () => {
  const slowest = new Map<string, number>();
  for (const { fault, resumeMs } of blows)
    slowest.set(fault.name, Math.max(slowest.get(fault.name) ?? 0, Math.round(resumeMs)));
  const times = blows.map(({ resumeMs }) => Math.round(resumeMs)).sort((a, b) => a - b);
  console.log(`Median ${times[times.length >> 1]} ms, from ${times[0]} to ${times.at(-1)}`);
  console.table([...slowest].sort().map(([fault, slowestMs]) => ({ fault, slowestMs })));
  expect(Math.max(...slowest.values())).toBeLessThan(RESUME_LIMIT_MS);
});

it('then drains cleanly on SIGTERM', async () => {
  await rig.stack.healthy();
  expect(new Set(Object.values(await rig.stack.stopServices()))).toEqual(new Set([0]));
});
