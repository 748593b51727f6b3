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

/** A loopback port that was free a moment ago. */
export async function freePort(): Promise<number> {
  const server = createServer().listen(0, LOOPBACK);
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** How a program on this machine reaches a server that listens on the host. */
export function urlHost(listenHost: string): string {
  if (listenHost === '0.0.0.0' || listenHost === '::') return LOOPBACK;
  return listenHost.includes(':') ? `[${listenHost}]` : listenHost;
}
