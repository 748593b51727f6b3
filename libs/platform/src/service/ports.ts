import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { InputError } from '@sunkeel/contracts';

export const LOOPBACK = '127.0.0.1';
const PORTS_TO_TRY = 100;

/** A port that the user chose is used or refused. Without one, a taken default is stepped past. */
export interface PortChoice {
  chosen: number | undefined;
  preferred: number;
}

export async function listenOn(
  { chosen, preferred }: PortChoice,
  listen: (port: number) => Promise<unknown>,
): Promise<void> {
  for (let port = chosen ?? preferred; ; port++) {
    try {
      await listen(port);
      return;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EADDRINUSE') throw error;
      if (chosen !== undefined || port >= preferred + PORTS_TO_TRY) {
        throw new InputError(`Port ${port} is in use. Choose another.`, { cause: error });
      }
    }
  }
}

/** Below the range from which the system gives ports to others, who could take one meanwhile. */
const SPARE_PORTS = { first: 10_000, count: 20_000 };
let spare = randomInt(SPARE_PORTS.count);

/** Loopback ports that were free a moment ago, and that this process has not handed out before. */
export async function freePorts(count: number): Promise<number[]> {
  const ports: number[] = [];
  while (ports.length < count) {
    const server = createServer();
    await listenOn({ chosen: undefined, preferred: SPARE_PORTS.first }, () => {
      spare = (spare + 1) % SPARE_PORTS.count;
      return once(server.listen(SPARE_PORTS.first + spare, LOOPBACK), 'listening');
    });
    ports.push((server.address() as AddressInfo).port);
    await once(server.close(), 'close');
  }
  return ports;
}

export async function freePort(): Promise<number> {
  return (await freePorts(1))[0];
}

/** How a program on this machine reaches a server that listens on the host. */
export function urlHost(listenHost: string): string {
  if (listenHost === '0.0.0.0' || listenHost === '::') return LOOPBACK;
  return listenHost.includes(':') ? `[${listenHost}]` : listenHost;
}
