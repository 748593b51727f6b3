import { setTimeout as sleep } from 'node:timers/promises';
import type { ModbusRTU } from 'modbus-serial/ModbusRTU.js';
import { type Block, type RegisterPort, RegisterRefusal } from '@sunkeel/sunspec';
import { type Connection, type LinkConfig, loadClient, openConnection } from './connection.js';

const TIMEOUT_SECONDS = 2;
/** On a serial line, frames are told apart by a silence of 3.5 characters of 11 bits. */
const SILENT_BITS = 3.5 * 11;

/** `read` is function 3, and `write` function 16. */
export interface UnitPort extends RegisterPort {
  /** Function 4. */
  readInput(address: number, count: number): Promise<Block>;
  /** Function 6. */
  writeOne(address: number, value: number): Promise<void>;
}

class NoAnswerError extends Error {}

/**
 * One Modbus connection, shared by the units behind it, since many inverters accept only one
 * client and one request at a time. It dials when needed, and hangs up on any doubt.
 */
export class ModbusLink {
  /** Requests sent so far. */
  requests = 0;
  private connection: Connection | undefined;
  private client: ModbusRTU | undefined;
  private firstRequest = true;
  private queue: Promise<unknown> = Promise.resolve();
  private abort: ((error: Error) => void) | undefined;
  private notBeforeMs = 0;
  private closed = false;

  constructor(private readonly config: LinkConfig) {}

  unit(unitId: number): UnitPort {
    const send = <T>(request: (client: ModbusRTU) => Promise<T>): Promise<T> => {
      const result = this.queue.then(() => this.exchange(unitId, request));
      this.queue = result.catch(() => {});
      return result;
    };
    return {
      read: async (address, count) =>
        (await send((client) => client.readHoldingRegisters(address, count))).data,
      readInput: async (address, count) =>
        (await send((client) => client.readInputRegisters(address, count))).data,
      write: async (address, values) =>
        void (await send((client) => client.writeRegisters(address, values))),
      writeOne: async (address, value) =>
        void (await send((client) => client.writeRegister(address, value))),
    };
  }

  /** The next request dials again. */
  hangUp(cause = new Error('the link has hung up')): void {
    const { connection } = this;
    this.connection = this.client = undefined;
    this.abort?.(cause);
    connection?.close();
  }

  close(): void {
    this.closed = true;
    this.hangUp(new Error('the link is closed'));
  }

  private async exchange<T>(
    unitId: number,
    request: (client: ModbusRTU) => Promise<T>,
  ): Promise<T> {
    if (this.closed) throw new Error('the link is closed');
    const {
      serial,
      rtu,
      gapMs = serial ? (1000 * SILENT_BITS) / serial.baudRate : 0,
    } = this.config;
    try {
      const client = this.client ?? (await this.dial());
      const waitMs = this.notBeforeMs - performance.now();
      if (waitMs > 0) await sleep(Math.ceil(waitMs));
      if (client !== this.client) throw new Error('the device closed the connection');
      client.setID(unitId);
      this.requests++;
      return await this.inTime(request(client));
    } catch (error) {
      const { modbusCode, message } = error as { modbusCode?: number; message: string };
      if (modbusCode !== undefined) throw new RegisterRefusal(modbusCode);
      // Some of the client's errors are plain objects.
      const cause = error instanceof Error ? error : new Error(message);
      // Some devices ignore a new client for a moment, and dialling again would never reach them.
      // Only TCP frames are numbered, so only there can a late answer be told from the next.
      const tooEarly = cause instanceof NoAnswerError && this.client && this.firstRequest;
      if (!tooEarly || serial || rtu) this.hangUp(cause);
      throw cause;
    } finally {
      this.firstRequest = false;
      this.notBeforeMs = gapMs > 0 ? performance.now() + gapMs : 0;
    }
  }

  private async dial(): Promise<ModbusRTU> {
    const client = new (await loadClient())();
    if (this.closed) throw new Error('the link is closed');
    const connection = openConnection(client, this.config, (error) => {
      if (this.connection === connection) this.hangUp(error);
    });
    this.connection = connection;
    await this.inTime(connection.opened);
    this.client = client;
    this.firstRequest = true;
    const readyMs = performance.now() + 1000 * (this.config.connectDelaySeconds ?? 0);
    this.notBeforeMs = Math.max(this.notBeforeMs, readyMs);
    return client;
  }

  private async inTime<T>(work: Promise<T>): Promise<T> {
    const { timeoutSeconds = TIMEOUT_SECONDS } = this.config;
    let timer: NodeJS.Timeout | undefined;
    const aborted = new Promise<never>((_, reject) => {
      this.abort = reject;
      // After a stall of this process the answer may be waiting, so the socket gets a turn first.
      const giveUp = (): void => reject(new NoAnswerError(`no answer in ${timeoutSeconds} s`));
      timer = setTimeout(() => setImmediate(giveUp), 1000 * timeoutSeconds);
    });
    try {
      return await Promise.race([work, aborted]);
    } finally {
      clearTimeout(timer);
      this.abort = undefined;
    }
  }
}
