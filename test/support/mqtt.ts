import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { Aedes } from 'aedes';
import { connectAsync } from 'mqtt';

/** A real broker without accounts, on loopback. Give a port to start it again where it was. */
export async function startOpenBroker(port = 0) {
  const broker = await Aedes.createBroker();
  const sockets = new Set<Socket>();
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket);
    broker.handle(socket);
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  const bound = (server.address() as AddressInfo).port;
  return {
    port: bound,
    aedes: broker,
    url: `mqtt://127.0.0.1:${bound}`,
    async stop() {
      for (const socket of sockets) socket.destroy();
      await new Promise<void>((resolve) => broker.close(resolve));
      await once(server.close(), 'close');
    },
  };
}

export interface Heard {
  topic: string;
  text: string;
  retained: boolean;
}

/** An outside client that keeps every message that matches the filter. */
export async function listen(url: string, filter: string) {
  const client = await connectAsync(url, { reconnectPeriod: 200 });
  const heard: Heard[] = [];
  client.on('error', () => {});
  client.on('message', (topic, bytes, { retain }) => {
    heard.push({ topic, text: bytes.toString(), retained: retain });
  });
  await client.subscribeAsync(filter, { qos: 1 });
  return {
    client,
    heard,
    /** The payloads on topics with this ending. */
    json: <T>(ending: string): T[] =>
      heard.filter(({ topic }) => topic.endsWith(ending)).map(({ text }) => JSON.parse(text)),
    stop: () => client.endAsync(true),
  };
}
