import { once } from 'node:events';
import { connect } from 'node:net';
import type { ModbusRTU } from 'modbus-serial/ModbusRTU.js';
import type { InverterConfig } from '@sunkeel/contracts';

export const MODBUS_PORT = 502;

/** Where a device is, and how it is to be paced. */
export type LinkConfig = Pick<
  InverterConfig,
  'host' | 'port' | 'serial' | 'rtu' | 'timeoutSeconds' | 'connectDelaySeconds' | 'gapMs'
>;

export interface Connection {
  opened: Promise<void>;
  close(): void;
}

export function addressOf({ host = '', port = MODBUS_PORT, serial }: LinkConfig): string {
  return serial?.path ?? `${host.includes(':') ? `[${host}]` : host}:${port}`;
}

/** `lost` is called when the connection fails later. */
export function openConnection(
  client: ModbusRTU,
  config: LinkConfig,
  lost: (error: Error) => void,
): Connection {
  const { serial } = config;
  return serial ? openSerialPort(client, serial, lost) : openSocket(client, config, lost);
}

/** Loaded late, since it brings a native module that checking a file has no use for. */
export async function loadClient(): Promise<typeof ModbusRTU> {
  // The package's types describe an ES default export; at run time the module is the class.
  return (await import('modbus-serial')).default as unknown as typeof ModbusRTU;
}

function openSocket(
  client: ModbusRTU,
  config: LinkConfig,
  lost: (error: Error) => void,
): Connection {
  const { host, port = MODBUS_PORT, rtu } = config;
  const socket = connect({ host, port, noDelay: true });
  socket.on('error', lost);
  socket.on('close', () => lost(new Error('the device closed the connection')));
  const open = async (): Promise<void> => {
    await once(socket, 'connect');
    // What the package calls Telnet is plain RTU frames on a socket.
    await (rtu ? client.linkTelnet(socket, { port }) : client.linkTCP(socket, { port }));
  };
  return { opened: open(), close: () => socket.destroy() };
}

function openSerialPort(
  client: ModbusRTU,
  { path, ...options }: NonNullable<LinkConfig['serial']>,
  lost: (error: Error) => void,
): Connection {
  client.on('error', (error) => lost(error as Error));
  client.on('close', () => lost(new Error('the serial port was closed')));
  const open = async (): Promise<void> => {
    try {
      await client.connectRTUBuffered(path, options);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'MODULE_NOT_FOUND') throw error;
      throw new Error(
        'serial ports need the optional package "serialport", which is not installed',
      );
    }
  };
  const opened = open();
  const close = (): void => void opened.then(() => client.close(() => {})).catch(() => {});
  return { opened, close };
}
