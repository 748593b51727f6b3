import { setTimeout as sleep } from 'node:timers/promises';
import type { ServerName } from '../support/compose/servers.js';
import { setDiskFull } from '../support/full-disk.js';
import type { FaultyLink } from '../support/link.js';
import type { Rig } from './rig.js';

export interface Fault {
  name: string;
  /** What it acts on. Two faults that share a part cannot strike together. */
  parts: string[];
  /** The zones whose frames cannot reach the record while it lasts, by their position. */
  blinds: number[];
  /** A stalled link delivers its frames late, so they may yet be in time. */
  delaysOnly?: boolean;
  strike(): unknown;
  mend(): unknown;
}

const HOUR_MS = 3_600_000;

/** One fault of every kind that leaves the history as it would be. `zone` picks the PMU and the gateway. */
export function faultsOf(rig: Rig, zone: number): Fault[] {
  const { stack, pmuLinks, gatewayLinks, storeLinks, clocks } = rig;
  const toggle = (name: string, part: string, set: (on: boolean) => unknown): Fault => ({
    name,
    parts: [part],
    blinds: [],
    strike: () => set(true),
    mend: () => set(false),
  });
  const step = (machine: string, services: string[], stepMs: number) =>
    toggle(`${machine} clock steps ${stepMs > 0 ? 'ahead' : 'back'}`, 'clocks', (on) => {
      for (const service of services) clocks[service].step(on ? stepMs : 0);
      // Each process reads its offset every 50 ms. An order given before that has the wrong time.
      return sleep(300);
    });
  const kill = (service: string): Fault => ({
    name: `kill -9 ${service.replace(/-der\d/, '')}`,
    parts: [service],
    blinds: service === 'pdc' ? [0, 1, 2] : [],
    strike: () => stack.processes.get(service)!.stop('SIGKILL'),
    mend: () => stack.start(service),
  });
  const restart = (server: ServerName): Fault => ({
    name: `restart ${server}`,
    parts: [server],
    blinds: [],
    strike: () => stack.servers[server].stop(),
    mend: () => stack.servers[server].start(),
  });
  const sever = (
    what: string,
    link: FaultyLink,
    state: 'cut' | 'stalled',
    blinds: number[],
  ): Fault => ({
    name: `${what} link ${state}`,
    parts: [what.toLowerCase()],
    blinds,
    delaysOnly: state === 'stalled',
    strike: () => link.set(state),
    mend: () => link.set('up'),
  });
  const central = stack.own.filter((name) => !/^(gateway|simulator)/.test(name));
  return [
    ...[...central, `gateway-der${zone + 1}`].map(kill),
    ...(['postgres', 'mosquitto', 'redis'] as const).map(restart),
    {
      ...restart('redis'),
      name: 'restart redis empty',
      strike: () => stack.servers.redis.stop().then(stack.servers.redis.loseData),
    },
    ...(['cut', 'stalled'] as const).flatMap((state) => [
      sever('PMU', pmuLinks[zone], state, [zone]),
      sever('gateway', gatewayLinks[zone], state, []),
    ]),
    sever('Postgres', storeLinks.postgres, 'stalled', []),
    sever('Redis', storeLinks.redis, 'stalled', []),
    toggle('Postgres frozen', 'postgres', (on) => stack.servers.postgres.freeze!(on)),
    toggle('disk full', 'postgres', (on) => setDiskFull(rig.databaseUrl, on)),
    step('centre', central, 960 * HOUR_MS),
    step('gateway', [`gateway-der${zone + 1}`], (zone % 2 ? -1 : 1) * HOUR_MS),
  ];
}

/** Faults that rightly change the history, and must not touch a stop. */
export function disruptionsOf(rig: Rig): Fault[] {
  const edit = (name: string, change: Parameters<Rig['editSite']>[0]): Fault => ({
    name,
    parts: ['api', 'controller', 'postgres'],
    blinds: [],
    strike: () => rig.editSite(change),
    mend: () => rig.editSite(() => {}),
  });
  const step = (service: string, stepMs: number): Fault => ({
    name: `${service} clock steps ${stepMs > 0 ? 'ahead' : 'back'}`,
    parts: ['clocks'],
    blinds: [],
    strike: () => rig.clocks[service].step(stepMs),
    mend: () => rig.clocks[service].step(0),
  });
  return [
    edit('feeder renamed', ({ feeders }) => (feeders[0].id = 'renamed')),
    edit('DER moved', ({ feeders }) =>
      feeders.push({ ...feeders[0], id: 'other', zones: feeders[0].zones.splice(0, 1) }),
    ),
    edit('limits changed', ({ feeders }) => (feeders[0].zones[0].der!.minSoc = 0.3)),
    ...['api', 'controller'].flatMap((service) => [
      step(service, HOUR_MS),
      step(service, -HOUR_MS),
    ]),
  ];
}
