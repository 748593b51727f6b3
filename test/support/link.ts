import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';

/** A TCP link to a loopback port that can be cut, or stalled as a dead cable stalls it. */
export async function faultyLink(targetPort: number) {
  const sockets = new Set<Socket>();
  let state: 'up' | 'cut' | 'stalled' = 'up';
  const server = createServer({ noDelay: true }, (near) => {
    if (state === 'cut') return void near.resetAndDestroy();
    const far = connect({ port: targetPort, host: '127.0.0.1', noDelay: true });
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(from);
      from.on('data', (bytes) => to.write(bytes));
      from.on('error', () => {});
      from.on('close', () => {
        sockets.delete(from);
        to.destroy();
      });
      if (state === 'stalled') from.pause();
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const link = {
    port: (server.address() as AddressInfo).port,
    set(next: typeof state) {
      state = next;
      for (const socket of sockets)
        socket[({ up: 'resume', cut: 'destroy', stalled: 'pause' } as const)[next]]();
    },
    close() {
      link.set('cut');
      server.close();
    },
  };
  return link;
}

export type FaultyLink = Awaited<ReturnType<typeof faultyLink>>;
