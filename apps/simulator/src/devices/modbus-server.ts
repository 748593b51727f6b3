import { once } from 'node:events';
import { createServer, type Socket } from 'node:net';
import { MODBUS_EXCEPTION, RegisterRefusal } from '@sunkeel/sunspec';

const READ_HOLDING = 3;
const READ_INPUT = 4;
const WRITE_ONE = 6;
const WRITE_MANY = 16;
const MAX_READ = 125;
const MAX_WRITE = 123;
/** Transaction, protocol, length and unit id. */
const HEADER_BYTES = 7;
const MAX_PDU_BYTES = 253;
const MAX_CLIENTS = 32;
const MAX_UNSENT_BYTES = 64 * 1024;

/** Each method may throw a RegisterRefusal. */
export interface ModbusUnit {
  read(address: number, count: number): ArrayLike<number>;
  /** Input registers, which most units do not have. */
  readInput?(address: number, count: number): ArrayLike<number>;
  write(address: number, values: number[], functionCode?: number): void;
}

/**
 * Modbus TCP with functions 3, 4, 6 and 16. The server of modbus-serial waits on a timer for each
 * request, which would cap the speed of a simulation; this one answers at once.
 */
export class ModbusServer {
  private readonly sockets = new Set<Socket>();
  private readonly server = createServer({ noDelay: true }, (socket) => this.serve(socket));

  constructor(private readonly unitOf: (unitId: number) => ModbusUnit | undefined) {
    this.server.maxConnections = MAX_CLIENTS;
  }

  async listen(port: number, host: string): Promise<void> {
    await once(this.server.listen(port, host), 'listening');
  }

  async close(): Promise<void> {
    for (const socket of this.sockets) socket.destroy();
    await new Promise((resolve) => this.server.close(resolve));
  }

  private serve(socket: Socket): void {
    let pending: Buffer = Buffer.alloc(0);
    this.sockets.add(socket);
    socket.on('close', () => this.sockets.delete(socket));
    socket.on('error', () => socket.destroy());
    socket.on('data', (bytes) => {
      pending = pending.length === 0 ? bytes : Buffer.concat([pending, bytes]);
      while (pending.length >= HEADER_BYTES) {
        const pduBytes = pending.readUInt16BE(4) - 1;
        // Modbus TCP has no marker to find the next frame by, so a bad header ends the connection.
        const broken = pending.readUInt16BE(2) !== 0 || pduBytes < 1 || pduBytes > MAX_PDU_BYTES;
        if (broken || socket.writableLength > MAX_UNSENT_BYTES) return void socket.destroy();
        if (pending.length < HEADER_BYTES + pduBytes) return;
        const pdu = this.answer(
          pending[6],
          pending.subarray(HEADER_BYTES, HEADER_BYTES + pduBytes),
        );
        const reply = Buffer.concat([pending.subarray(0, HEADER_BYTES), pdu]);
        reply.writeUInt16BE(pdu.length + 1, 4);
        socket.write(reply);
        pending = pending.subarray(HEADER_BYTES + pduBytes);
      }
    });
  }

  private answer(unitId: number, request: Buffer): Buffer {
    try {
      const unit = this.unitOf(unitId);
      if (!unit) throw new RegisterRefusal(MODBUS_EXCEPTION.noSuchUnit);
      return execute(unit, request);
    } catch (error) {
      const code = error instanceof RegisterRefusal ? error.code : MODBUS_EXCEPTION.deviceFailure;
      return Buffer.from([request[0] | 0x80, code]);
    }
  }
}

function execute(unit: ModbusUnit, request: Buffer): Buffer {
  const code = request[0];
  const read = code === READ_HOLDING ? unit.read : code === READ_INPUT ? unit.readInput : undefined;
  if (!read && code !== WRITE_ONE && code !== WRITE_MANY) {
    throw new RegisterRefusal(MODBUS_EXCEPTION.illegalFunction);
  }
  demand(code === WRITE_MANY ? request.length > 5 : request.length === 5);
  const address = request.readUInt16BE(1);
  const word = request.readUInt16BE(3);
  if (read) {
    demand(word >= 1 && word <= MAX_READ);
    const values = read.call(unit, address, word);
    const reply = Buffer.allocUnsafe(2 + 2 * word);
    reply.set([code, 2 * word]);
    for (let n = 0; n < word; n++) reply.writeUInt16BE(values[n], 2 + 2 * n);
    return reply;
  }
  if (code === WRITE_ONE) {
    unit.write(address, [word], code);
  } else {
    demand(word >= 1 && word <= MAX_WRITE);
    demand(request[5] === 2 * word && request.length === 6 + 2 * word);
    unit.write(
      address,
      Array.from({ length: word }, (_, n) => request.readUInt16BE(6 + 2 * n)),
      code,
    );
  }
  return request.subarray(0, 5);
}

function demand(wellFormed: boolean): void {
  if (!wellFormed) throw new RegisterRefusal(MODBUS_EXCEPTION.illegalValue);
}
