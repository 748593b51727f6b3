import { once } from 'node:events';
import { unwatchFile, watchFile } from 'node:fs';
import { type AddressInfo, createServer, type Server, type Socket } from 'node:net';
import { createServer as createTlsServer } from 'node:tls';
import { Aedes, type Client } from 'aedes';
import { CENTRE_ACCOUNT } from '@sunkeel/contracts';
import {
  listenOn,
  LOOPBACK,
  MAX_MESSAGE_BYTES,
  type TlsIdentity,
  urlHost,
} from '@sunkeel/platform';
import type { BrokerAccounts } from './broker-accounts.js';
import { mayRead, mayWrite } from './broker-rules.js';
import { newSecret } from './data-folder.js';

const REVIEW_MS = 1000;
/** How long a client may leave its socket full. */
const BACKLOG_MS = 1500;

interface Login {
  name: string;
  password: string;
}

export interface BrokerOptions {
  topicPrefix: string;
  accounts: BrokerAccounts;
  host: string;
  /** Without it, MQTT's usual port or the next free one. */
  port: number | undefined;
  tls: TlsIdentity | null;
}

export interface EmbeddedBroker {
  /** For gateways, meters and SCADA, which bring their own accounts. */
  url: string;
  /** For the services in this process: a loopback port of their own, with their account. */
  centreUrl: string;
  stop(): Promise<void>;
}

export async function startBroker(options: BrokerOptions): Promise<EmbeddedBroker> {
  const centrePassword = newSecret();
  const broker = await guardedBroker(options, centrePassword);
  const sockets = new Set<Socket>();
  const accept = (socket: Socket): void => {
    sockets.add(socket.once('close', () => sockets.delete(socket)));
    broker.handle(socket);
  };
  const inner = createServer({ noDelay: true }, accept);
  const acceptOutsider = (socket: Socket): void => accept(neverBlocking(socket));
  const outer = options.tls
    ? createTlsServer({ ...options.tls, noDelay: true }, acceptOutsider)
    : createServer({ noDelay: true }, acceptOutsider);
  const stop = async (): Promise<void> => {
    for (const server of [inner, outer]) server.close();
    await new Promise<void>((resolve) => broker.close(resolve));
    for (const socket of sockets) socket.destroy();
  };
  try {
    await once(inner.listen(0, LOOPBACK), 'listening');
    const choice = { chosen: options.port, preferred: options.tls ? 8883 : 1883 };
    await listenOn(choice, (port) => once(outer.listen(port, options.host), 'listening'));
  } catch (error) {
    await stop();
    throw error;
  }
  return {
    url: `${options.tls ? 'mqtts' : 'mqtt'}://${urlHost(options.host)}:${portOf(outer)}`,
    centreUrl: `mqtt://${CENTRE_ACCOUNT}:${centrePassword}@${LOOPBACK}:${portOf(inner)}`,
    stop,
  };
}

/** aedes holds up every client while one's socket is full. This one buffers instead, and is then cut off. */
function neverBlocking(socket: Socket): Socket {
  const write = socket.write.bind(socket);
  let cutOff: NodeJS.Timeout | undefined;
  socket.write = (...args: unknown[]): boolean => {
    if (!Reflect.apply(write, socket, args))
      cutOff ??= setTimeout(() => socket.destroy(), BACKLOG_MS).unref();
    return true;
  };
  return socket.on('drain', () => {
    clearTimeout(cutOff);
    cutOff = undefined;
  });
}

function portOf(server: Server): number {
  return (server.address() as AddressInfo).port;
}

async function guardedBroker(
  { topicPrefix, accounts }: BrokerOptions,
  centrePassword: string,
): Promise<Aedes> {
  const logins = new WeakMap<Client, Login>();
  const holds = ({ name, password }: Login): boolean =>
    (name === CENTRE_ACCOUNT && password === centrePassword) || accounts.accepts(name, password);
  const broker = await Aedes.createBroker({
    authenticate: (client, name = '', bytes, done) => {
      const login = { name, password: bytes?.toString() ?? '' };
      const known = holds(login);
      if (known) logins.set(client, login);
      // One account cannot take over another's session by using its client id.
      client.id = `${name}/${client.id}`;
      done(null, known);
    },
    // MQTT 3.1.1 has no way to refuse one message, so aedes closes the connection.
    authorizePublish: (client, { topic, payload }, done) => {
      const name = client && logins.get(client)?.name;
      const allowed =
        name && mayWrite(topicPrefix, name, topic) && payload.length <= MAX_MESSAGE_BYTES;
      done(allowed ? null : new Error('not allowed'));
    },
    // As in Mosquitto, any filter may be asked for, and only what the account may read comes.
    authorizeForward: (client, packet) =>
      mayRead(topicPrefix, logins.get(client)?.name ?? '', packet.topic) ? packet : null,
  });

  // A removed account, or a replaced password, ends its connections.
  const connected = new Set<Client>();
  const review = (): void => {
    for (const client of connected) if (!holds(logins.get(client)!)) client.close();
  };
  watchFile(accounts.file, { persistent: false, interval: REVIEW_MS }, review);
  return broker
    .on('client', (client) => connected.add(client))
    .on('clientDisconnect', (client) => connected.delete(client))
    .on('closed', () => unwatchFile(accounts.file, review));
}
