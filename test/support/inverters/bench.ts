import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { onTestFinished } from 'vitest';
import { type CommandMessage, parseSite, placesOf } from '@sunkeel/contracts';
import { DerEquipment } from '@sunkeel/inverters';
import { freePort, LOOPBACK } from '@sunkeel/platform';
import { Agent } from '../../../apps/gateway/src/agent/agent.js';
import { commandAt } from '../../../apps/gateway/src/testing/commands.js';
import {
  ModbusServer,
  type ModbusUnit,
} from '../../../apps/simulator/src/devices/modbus-server.js';
import { siteOf } from '../site.js';
import type { Plant } from './registers.js';

export function newPlant(fields: Partial<Plant> = {}): Plant {
  return { nowMs: Date.parse('2024-07-17T14:00:00.1Z'), pvKw: 6, soc: 0.5, ownKw: 0, ...fields };
}

/** Serves units on a real socket. One unit alone answers on every unit id. */
export async function serve(units: ModbusUnit | Record<number, ModbusUnit>) {
  const traffic = { requests: 0, writes: [] as number[] };
  const server = new ModbusServer((unitId) => {
    const unit = 'read' in units ? units : units[unitId];
    traffic.requests++;
    return (
      unit && {
        read: unit.read.bind(unit),
        readInput: unit.readInput?.bind(unit),
        write(address, values, code) {
          traffic.writes.push(address);
          unit.write(address, values, code);
        },
      }
    );
  });
  const port = await freePort();
  await server.listen(port, LOOPBACK);
  onTestFinished(() => server.close());
  return { at: { host: LOOPBACK, port }, traffic };
}

/** Stands between a client and a Modbus server, and may change or hold up what passes. */
export async function relay(port: number, join: (client: Socket, device: Socket) => void) {
  const server = createServer({ noDelay: true }, (client) => {
    const device = connect({ host: LOOPBACK, port, noDelay: true });
    for (const socket of [client, device]) socket.on('error', () => {});
    client.on('close', () => device.destroy());
    device.on('close', () => client.destroy());
    join(client, device);
  });
  await once(server.listen(0, LOOPBACK), 'listening');
  onTestFinished(() => void server.close());
  return { host: LOOPBACK, port: (server.address() as AddressInfo).port };
}

/** The same device by Modbus RTU. It ignores a frame with a bad check, and answers in two pieces. */
export function asRtu(port: number) {
  return relay(port, (client, device) => {
    client.on('data', (frame: Buffer) => {
      if (crcOf(frame) !== 0) return;
      device.write(
        Buffer.concat([Buffer.of(0, 1, 0, 0, 0, frame.length - 2), frame.subarray(0, -2)]),
      );
    });
    device.on('data', (reply: Buffer) => {
      const crc = crcOf(reply.subarray(6));
      client.write(reply.subarray(6));
      setImmediate(() => client.write(Buffer.of(crc & 255, crc >> 8)));
    });
  });
}

function crcOf(bytes: Buffer): number {
  let crc = 0xffff;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >> 1) ^ 0xa001 : crc >> 1;
  }
  return crc;
}

/**
 * A gateway's agent on real Modbus sockets, with no broker, for a 10 kW DER. Unless `feeder` says
 * otherwise it follows the mean PV of 100 s, so a set-point is easily worked out by hand.
 */
export function gatewayOn(plant: Plant, keys: object, feeder: object = {}) {
  const input = siteOf(['a'], {
    policy: 'paper',
    control: { initialWindowSeconds: 100 },
    ...feeder,
  });
  Object.assign(input.feeders[0].zones[0].der, { pvKw: 10, batteryKw: 10, batteryKwh: 10 }, keys);
  const place = placesOf(parseSite(input)).get('der-a')!;
  const time = { nowMs: () => plant.nowMs, steadyMs: () => plant.nowMs };
  const warnings: string[] = [];
  const log = { info() {}, warn: (text: string) => void warnings.push(text) };
  const equipment = new DerEquipment(place.zone.der, time.steadyMs, log);
  onTestFinished(() => equipment.close());
  const agent = new Agent(place, equipment, time);
  const second = (pvKw = plant.pvKw) => {
    Object.assign(plant, { pvKw, nowMs: plant.nowMs + 1000 });
    return agent.cycle(plant.nowMs);
  };
  return {
    agent,
    equipment,
    warnings,
    second,
    async play(seconds: number) {
      const telemetry = [];
      for (let k = 0; k < seconds; k++) telemetry.push(await second());
      return telemetry;
    },
    send: (fields: Partial<CommandMessage> = {}) => agent.receive(commandAt(plant.nowMs, fields)),
  };
}
