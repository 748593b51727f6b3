/** The holding registers of one Modbus unit, by wire address. */
export interface RegisterPort {
  /** At most 125 registers. */
  read(address: number, count: number): Promise<ArrayLike<number>>;
  /** At most 123 registers. */
  write(address: number, values: number[]): Promise<void>;
  /** One register by function 6, which some devices demand. */
  writeOne?(address: number, value: number): Promise<void>;
}

export const MODBUS_EXCEPTION = {
  illegalFunction: 1,
  illegalAddress: 2,
  illegalValue: 3,
  deviceFailure: 4,
  noSuchUnit: 11,
} as const;

const MEANINGS: Record<number, string> = {
  1: 'illegal function',
  2: 'illegal address',
  3: 'illegal value',
  4: 'device failure',
  6: 'device busy',
  10: 'no path to that unit id',
  11: 'no answer from that unit id',
};

/** The device answered, with a Modbus exception. Any other error means that it did not answer. */
export class RegisterRefusal extends Error {
  override readonly name = 'RegisterRefusal';

  constructor(readonly code: number) {
    super(`Modbus exception ${code}${code in MEANINGS ? ` (${MEANINGS[code]})` : ''}`);
  }
}

/** Whether the device refused the request itself. One that is busy may take it the next time. */
export function isLasting(error: unknown): boolean {
  return error instanceof RegisterRefusal && error.code <= MODBUS_EXCEPTION.deviceFailure;
}
