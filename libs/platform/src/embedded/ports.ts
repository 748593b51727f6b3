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

/** Different loopback ports that were free a moment ago. */
export async function freePorts(count: number): Promise<number[]> {
  const servers = Array.from({ length: count }, () => createServer().listen(0, LOOPBACK));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => (server.address() as AddressInfo).port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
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
