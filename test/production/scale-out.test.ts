import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { stringify } from 'yaml';
import {
  type CommandView,
  type EventView,
  type FeederView,
  type FindingView,
  isoTime,
  type SiteInput,
  type WatchView,
} from '@sunkeel/contracts';
import { freePorts, LOOPBACK, PacedClock } from '@sunkeel/platform';
import { referenceSite, startSimulator } from '../../apps/simulator/src/index.js';
import { scratchFolder } from '../support/cli.js';
import { Deployment } from '../support/compose/deployment.js';
import { serviceContext } from '../support/context.js';
import { eventually } from '../support/eventually.js';

const SPEED = 40;
const START_MS = Date.parse('2024-07-17T14:00:00Z');
const COMPARED_UNTIL_MS = START_MS + 300_000;
const FEEDERS = ['adaptive', 'paper'] as const;

const folder = scratchFolder();

/** Two feeders of the reference site, each named after its policy. No gateway runs. */
async function twoFeeders(): Promise<SiteInput> {
  const ports = await freePorts(12);
  const halves = FEEDERS.map((policy, n) => {
    const [pmuPorts, modbusPorts] = [6 * n, 6 * n + 3].map((first) =>
      ports.slice(first, first + 3),
    );
    const half = referenceSite({ feederId: policy, policy, host: LOOPBACK, pmuPorts, modbusPorts });
    return JSON.parse(JSON.stringify(half).replace(/"(pmu|der)(\d)"/g, `"${policy}-$1$2"`));
  });
  return {
    concentration: { waitSeconds: 5 },
    pmus: halves.flatMap(({ pmus }) => pmus),
    feeders: halves.flatMap(({ feeders }) => feeders),
    analytics: {
      terminals: FEEDERS.map((id) => ({
        id,
        pmu: `${id}-pmu2`,
        voltage: ['VA', 'VB', 'VC'],
        current: ['IA', 'IB', 'IC'],
      })),
      watches: FEEDERS.map((id) => ({ id, method: 'transients', channels: [`${id}/p`] })),
    },
  };
}

/** Plays the same minutes to a stack that has, of each service, an instance for each list of arguments. */
async function historyWith(name: string, instancesOf: (service: string) => string[][]) {
  const site = await twoFeeders();
  mkdirSync(join(folder, name));
  const stack = await Deployment.create(join(folder, name), () => stringify(site));
  stack.extraEnvironment = {
    SUNKEEL_CLOCK_SPEED: String(SPEED),
    SUNKEEL_CLOCK_START: isoTime(START_MS),
  };
  const clock = new PacedClock(SPEED, START_MS);
  const simulator = await startSimulator(serviceContext(site, {}, clock), { listenHost: LOOPBACK });
  try {
    await stack.startServers();
    stack.extraEnvironment.SUNKEEL_CLOCK_ORIGIN = isoTime(Date.now());
    const services = stack.own.filter((service) => !stack.services[service].profiles);
    const instances = services.flatMap((service) =>
      instancesOf(service).map((args, n) => ({ service, args, id: `${service}-${n}` })),
    );
    for (const { id, args } of instances) stack.overrides[id] = { args };
    // A pdc that has listened in vain for its wait gives up on the seconds that its clock has passed.
    for (const pdcs of [false, true]) {
      const group = instances.filter(({ service }) => (service === 'pdc') === pdcs);
      await Promise.all(group.map(({ service, id }) => stack.start(service, id)));
    }
    await eventually(() => expect(simulator.heard()).toBe(true));
    await clock.run(COMPARED_UNTIL_MS + 60_000);
    return await historyOf(stack);
  } finally {
    await stack.stop();
    await simulator.close();
  }
}

async function historyOf({ api }: Deployment) {
  const early = (time: string) => Date.parse(time) <= COMPARED_UNTIL_MS;
  await eventually(async () => {
    for (const { decidedThrough } of await api.all<FeederView>('/feeders')) {
      expect(Date.parse(decidedThrough!)).toBeGreaterThanOrEqual(COMPARED_UNTIL_MS);
    }
  });
  const events = (await api.all<EventView>('/events')).filter(({ detectedAt }) =>
    early(detectedAt),
  );
  const commands = (await api.all<CommandView>('/commands')).filter(({ decidedAt }) =>
    early(decidedAt),
  );
  await eventually(async () => {
    for (const { analysedThrough } of await api.all<WatchView>('/watches')) {
      expect(Date.parse(analysedThrough!)).toBeGreaterThan(COMPARED_UNTIL_MS);
    }
  });
  const findings = (await api.all<FindingView>('/findings')).filter(({ detectedAt }) =>
    early(detectedAt),
  );
  return {
    findings: findings.map(({ id }) => id).sort(),
    events: events.map(({ id, start, detectedAt }) => `${id} ${start} ${detectedAt}`).sort(),
    commands: commands
      .map((each) => `${each.id} ${each.windowSeconds} ${each.decidedAt} ${each.events}`)
      .sort(),
  };
}

it(
  'gives the same history with two shards and two replicas as with one of each',
  { tags: 'slow' },
  async () => {
    const single = await historyWith('single', () => [[]]);
    const doubled = await historyWith('doubled', (service) => {
      if (service === 'pdc' || service === 'detector')
        return FEEDERS.map((feeder) => ['--feeders', feeder]);
      return service === 'api' ? [[]] : [[], []];
    });

    for (const feeder of FEEDERS)
      expect(single.commands.some((id) => id.startsWith(feeder))).toBe(true);
    expect(single.findings).not.toEqual([]);
    expect(doubled).toEqual(single);
  },
);
