import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { COMMANDS, StreamDecoder, type StreamConfig } from '@sunkeel/c37118';
import type { PmuHealth, ServiceHealth, ZoneSampleMessage } from '@sunkeel/contracts';
import { type Clock, PacedClock } from '@sunkeel/platform';
import { startPostgres } from '@sunkeel/embedded';
import { PmuServer } from '@sunkeel/pmu-links';
import { startPdc } from '../../apps/pdc/src/index.js';
import { rowOf, T0, zoneOf } from '../../libs/concentration/src/testing/streams.js';
import { scratchFolder } from './cli.js';
import { serviceContext } from './context.js';
import { eventually } from './eventually.js';
import { listen, startOpenBroker } from './mqtt.js';

export * from '../../libs/concentration/src/testing/streams.js';
export const HOST = '127.0.0.1';

/** Postgres and a broker for a file's tests, and a pdc with its own topics and feeder for each. */
export function pdcStack() {
  const folder = scratchFolder();
  const stack = { databaseUrl: '', mqttUrl: '', folder, run };
  let stop;
  let runs = 0;
  beforeAll(async () => {
    const [postgres, broker] = await Promise.all([startPostgres(folder), startOpenBroker()]);
    Object.assign(stack, { databaseUrl: postgres.url, mqttUrl: broker.url });
    stop = () => Promise.all([postgres.stop(), broker.stop()]);
  });
  afterAll(() => stop());

  /**
   * By default each PMU has a zone of its id, and the clock stands at T0 and accepts the next
   * minute's frames, so that no wait ends however slowly the test runs.
   */
  async function run(
    pmus: ({ id: string } & Record<string, unknown>)[],
    options: { zones?: object[]; clock?: Clock; databaseUrl?: string; waitSeconds?: number } = {},
  ) {
    const feeder = `f${++runs}`;
    const site = {
      topicPrefix: feeder,
      concentration: { aheadSeconds: 60, waitSeconds: options.waitSeconds },
      pmus: pmus.map((pmu) => ({ host: HOST, idcode: 1, ...pmu })),
      feeders: [{ id: feeder, zones: options.zones ?? pmus.map(({ id }) => zoneOf(id)) }],
    };
    const env = {
      SUNKEEL_DATABASE_URL: options.databaseUrl ?? stack.databaseUrl,
      SUNKEEL_MQTT_URL: stack.mqttUrl,
      SUNKEEL_STATE_DIR: join(folder, 'state'),
    };
    const context = serviceContext(site as never, env, options.clock ?? new PacedClock(1, T0));
    const mqtt = await listen(stack.mqttUrl, `${feeder}/#`);
    const service = await startPdc(context);
    let closing: Promise<void> | undefined;
    const close = () => (closing ??= service.close());
    onTestFinished(() => close().then(() => mqtt.stop()));

    const samples = (zone: string) => mqtt.json<ZoneSampleMessage>(`/zone/${zone}/power`);
    const rows = (zone: string) =>
      samples(zone).map((sample) => rowOf({ ...sample, timeMs: Date.parse(sample.time) }));
    const health = (pmu: string) => mqtt.json<PmuHealth>(`/pmu/${pmu}/health`).at(-1);
    const serviceHealth = () => mqtt.json<ServiceHealth>('/service/pdc/health').at(-1);
    await eventually(() => {
      expect(serviceHealth()?.checks).toContainEqual({ name: 'broker', ok: true });
    });
    return {
      feeder,
      context,
      close,
      samples,
      rows,
      health,
      serviceHealth,
      publish: (topic: string, payload: unknown) =>
        mqtt.client.publishAsync(`${feeder}/${topic}`, JSON.stringify(payload), { qos: 1 }),
    };
  }
  return stack;
}

export const expectRows = (pdc, zone: string, expected: unknown[]) =>
  eventually(() => expect(pdc.rows(zone)).toEqual(expected));

export const expectHealth = (pdc, pmu: string, expected: object) =>
  eventually(() => expect(pdc.health(pmu)).toMatchObject(expected));

/** A well-behaved PMU for one test. */
export async function servePmu(config: StreamConfig, port?: number) {
  const server = await PmuServer.listen({ config, port });
  onTestFinished(() => server.close());
  return Object.assign(server, {
    asked: () => eventually(() => expect(server.listeners).toBe(1)),
  });
}

export type Script = Partial<Record<keyof typeof COMMANDS, () => Uint8Array[] | void>>;

function obeying(script: Script, heard: string[], reply: (bytes: Uint8Array) => void) {
  return new StreamDecoder({
    onCommand: (code) => {
      const name = Object.keys(COMMANDS).find((key) => COMMANDS[key] === code)!;
      heard.push(name);
      for (const bytes of script[name]?.() ?? []) reply(bytes);
    },
  });
}

/** A device on TCP that answers the commands in its script and no others. */
export async function scriptedTcpDevice(script: Script) {
  const sockets: Socket[] = [];
  const heard: string[] = [];
  const server = createServer({ noDelay: true }, (socket) => {
    const decoder = obeying(script, heard, (bytes) => socket.write(bytes));
    sockets.push(socket);
    socket.on('data', (chunk) => decoder.push(chunk)).on('error', () => {});
  });
  await once(server.listen(0, HOST), 'listening');
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  return { port: (server.address() as AddressInfo).port, server, sockets, heard };
}

/** The same on UDP. It answers to where a command came from. */
export async function scriptedUdpDevice(script: Script = {}, host = HOST) {
  const socket = createSocket('udp4');
  const heard: string[] = [];
  socket.on('message', (datagram, from) => {
    obeying(script, heard, (bytes) => socket.send(bytes, from.port, from.address)).push(datagram);
  });
  await once(socket.bind(0, host), 'listening');
  onTestFinished(() => void socket.close());
  const send = async (port: number, datagrams: Uint8Array[]) => {
    for (const bytes of datagrams)
      await new Promise((sent) => socket.send(bytes, port, HOST, sent));
  };
  return { port: socket.address().port, heard, send };
}

export async function freeUdpPort(): Promise<number> {
  const socket = createSocket('udp4');
  await once(socket.bind(0, HOST), 'listening');
  const { port } = socket.address();
  await once(socket.close(), 'close');
  return port;
}

/** Takes only the first command of each read, and hangs up at one that is not in its script. */
export async function touchyTcpDevice(script: Script) {
  const heard: string[] = [];
  const server = createServer({ noDelay: true }, (socket) => {
    const decoder = obeying(script, heard, (bytes) => socket.write(bytes));
    onTestFinished(() => void socket.destroy());
    socket.on('error', () => {});
    socket.on('data', (chunk) => {
      decoder.push(chunk.subarray(0, chunk.readUInt16BE(2)));
      if (!(heard.at(-1)! in script)) socket.destroy();
    });
  });
  await once(server.listen(0, HOST), 'listening');
  onTestFinished(() => void server.close());
  return { port: (server.address() as AddressInfo).port, heard };
}
