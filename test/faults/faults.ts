import type { ServerName } from '../support/compose/servers.js';
import type { FaultyLink } from '../support/link.js';
import type { Rig } from './rig.js';

export interface Fault {
  name: string;
  /** The zones whose frames cannot reach the record while it lasts, by their position. */
  blinds: number[];
  /** A stalled link delivers its frames late, so they may yet be in time. */
  delaysOnly?: boolean;
  strike(): unknown;
  mend(): unknown;
}

/** One fault of every kind. `zone` picks the PMU and the gateway that suffer. */
export function faultsOf(
  { stack, pmuLinks, gatewayLinks, storeLinks }: Rig,
  zone: number,
): Fault[] {
  const kill = (service: string): Fault => ({
    name: `kill -9 ${service.replace(/-der\d/, '')}`,
    blinds: service === 'pdc' ? [0, 1, 2] : [],
    strike: () => stack.processes.get(service)!.stop('SIGKILL'),
    mend: () => stack.start(service),
  });
  const restart = (server: ServerName): Fault => ({
    name: `restart ${server}`,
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
  ];
}
