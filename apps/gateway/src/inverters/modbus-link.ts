import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import modbusSerial from 'modbus-serial';
import type { ModbusRTU } from 'modbus-serial/ModbusRTU.js';
import { type RegisterPort, RegisterRefusal } from '@sunkeel/sunspec';

/** The package's types describe an ES default export; at run time the module is the class. */
const ModbusClient = modbusSerial as unknown as typeof ModbusRTU;

const TIMEOUT_MS = 2000;

/**
 * One Modbus TCP connection, shared by the units behind it, since many inverters accept only one
 * client and one request at a time. It dials when needed, and hangs up on any doubt.
 */
export class ModbusLink {
  private socket: Socket | undefined;
  private client: ModbusRTU | undefined;
  private queue: Promise<unknown> = Promise.resolve();
  private abort: ((error: Error) => void) | undefined;
  private closed = false;

  constructor(
    private readonly host: string,
    private readonly port: number,
  ) {}

  unit(unitId: number): RegisterPort {
    return {
      read: async (address, count) =>
        (await this.enqueue(unitId, (client) => client.readHoldingRegisters(address, count))).data,
      write: async (address, values) => {
        await this.enqueue(unitId, (client) => client.writeRegisters(address, values));
      },
    };
  }

  close(): void {
    this.closed = true;
    this.hangUp(new Error('the link is closed'));
  }

  private enqueue<T>(unitId: number, request: (client: ModbusRTU) => Promise<T>): Promise<T> {
    const result = this.queue.then(() => this.exchange(unitId, request));
    this.queue = result.catch(() => {});
    return result;
  }

  private async exchange<T>(
    unitId: number,
    request: (client: ModbusRTU) => Promise<T>,
  ): Promise<T> {
    if (this.closed) throw new Error('the link is closed');
    let timer: NodeJS.Timeout | undefined;
    const aborted = new Promise<never>((_, reject) => {
      this.abort = reject;
      // After a stall of this process the answer may be waiting, so the socket gets a turn first.
      const giveUp = (): void => reject(new Error(`no answer in ${TIMEOUT_MS / 1000} s`));
      timer = setTimeout(() => setImmediate(giveUp), TIMEOUT_MS);
    });
    try {
      const client = this.client ?? (await Promise.race([this.dial(), aborted]));
      client.setID(unitId);
      return await Promise.race([request(client), aborted]);
    } catch (error) {
      const { modbusCode, message } = error as { modbusCode?: number; message: string };
      if (modbusCode !== undefined) throw new RegisterRefusal(modbusCode);
      // Some of the client's errors are plain objects.
      const cause = error instanceof Error ? error : new Error(message);
      this.hangUp(cause);
      throw cause;
    } finally {
      clearTimeout(timer);
      this.abort = undefined;
    }
  }

  private async dial(): Promise<ModbusRTU> {
    const socket = connect({ host: this.host, port: this.port, noDelay: true });
    this.socket = socket;
    const lost = (error: Error): void => {
      if (this.socket === socket) this.hangUp(error);
    };
    socket.on('error', lost);
    socket.on('close', () => lost(new Error('the device closed the connection')));
    await once(socket, 'connect');
    const client = new ModbusClient();
    await client.linkTCP(socket, { port: this.port });
    this.client = client;
    return client;
  }

  private hangUp(cause: Error): void {
    this.abort?.(cause);
    this.socket?.destroy();
    this.socket = undefined;
    this.client = undefined;
  }
}
