import {
  type DerConfig,
  InputError,
  type InverterConfig,
  type InverterRole,
  inverterSchema,
  placesOf,
} from '@sunkeel/contracts';
import { type Inverter, inverterOf, invertersOf } from '@sunkeel/inverters';
import { loadGatewayConfig } from '../site/site-file.js';
import { flagOf, splitAddress } from './address.js';

export interface CommissionOptions {
  config?: string;
  der?: string;
  unit?: string;
  profile?: string;
  role?: InverterRole;
  rtu?: boolean;
  baud?: string;
  parity?: string;
  stopBits?: string;
  timeout?: string;
  connectDelay?: string;
  watchdog?: string;
  allowNoWatchdog?: boolean;
  ignoreLocalControl?: boolean;
  batteryKw?: number;
  rampLimit?: number;
  move?: boolean;
  stepKw?: number;
  yes?: boolean;
  json?: boolean;
}

export interface CommissionTarget {
  inverters: Inverter[];
  /** The same without defaults, as a site file would have them. */
  entries: InverterConfig[];
  /** What a file says of the DER. Empty for a device that is named by its address. */
  der: Partial<DerConfig>;
}

const SERIAL_PORT = /^(\.{0,2}\/|COM\d+$)/i;
const FLAGS: Record<string, string> = {
  port: 'the port',
  unitId: '--unit',
  baudRate: '--baud',
  timeoutSeconds: '--timeout',
  connectDelaySeconds: '--connect-delay',
  watchdogSeconds: '--watchdog',
};
const SERIAL_FLAGS = ['baud', 'parity', 'stopBits'] as const;
const ADDRESS_FLAGS = [
  ...SERIAL_FLAGS,
  ...(['unit', 'profile', 'role', 'rtu', 'timeout', 'connectDelay', 'watchdog'] as const),
  ...(['allowNoWatchdog', 'ignoreLocalControl'] as const),
];

export function targetOf(
  address: string | undefined,
  options: CommissionOptions,
): CommissionTarget {
  const refuse = (flags: readonly (keyof CommissionOptions)[], why: string): void => {
    const given = flags.find((flag) => options[flag] !== undefined);
    if (given) throw new InputError(`${flagOf(given)} ${why}.`);
  };
  if (!options.move) refuse(['stepKw', 'yes'], 'has no meaning without --move');
  if (options.config !== undefined && address === undefined) {
    refuse(ADDRESS_FLAGS, 'goes with an address. With --config, the file says it');
    return fromFile(options.config, options.der);
  }
  if (address === undefined || options.config !== undefined) {
    throw new InputError('Give either the address of a device, or --config with a site file.');
  }
  refuse(['der'], 'goes with --config');
  if (!SERIAL_PORT.test(address))
    refuse(SERIAL_FLAGS, 'is for a serial port, such as /dev/ttyUSB0');
  return fromFlags(address, options);
}

function fromFile(file: string, id: string | undefined): CommissionTarget {
  const { site, ownLimits } = loadGatewayConfig(file);
  const places = placesOf(site);
  const ids = [...places.keys()];
  const der = places.get(id ?? (ids.length === 1 ? ids[0] : ''))?.zone.der;
  if (!der) throw new InputError(`Give --der with one of: ${ids.slice(0, 20).join(', ')}.`);
  const inverters = invertersOf(der);
  const entries = der.inverters ?? inverters.map(({ config }) => config);
  // A gateway's own file need not give the ratings.
  const known = ownLimits
    ? {
        id: der.id,
        response: der.response,
        cycleSeconds: der.cycleSeconds,
        ...ownLimits,
        rules: der.rules,
      }
    : der;
  return { inverters, entries, der: known };
}

/** The flags are a site file's keys, and are held to the same rules. */
function fromFlags(address: string, options: CommissionOptions): CommissionTarget {
  const number = (text?: string): number | undefined => (text === undefined ? text : Number(text));
  const serial = {
    path: address,
    baudRate: number(options.baud),
    parity: options.parity,
    stopBits: number(options.stopBits),
  };
  const keys = {
    profile: options.profile,
    role: options.role,
    ...(SERIAL_PORT.test(address) ? { serial } : splitAddress(address)),
    unitId: number(options.unit),
    rtu: options.rtu,
    timeoutSeconds: number(options.timeout),
    connectDelaySeconds: number(options.connectDelay),
    watchdogSeconds: number(options.watchdog),
    allowNoWatchdog: options.allowNoWatchdog,
    ignoreLocalControl: options.ignoreLocalControl,
  };
  // Without a profile or --role, the role is found once the device has been asked.
  const { data, error } = inverterSchema.safeParse({ ...keys, role: keys.role ?? 'hybrid' });
  if (error) {
    const lines = error.issues.map(({ path, message }) => {
      const key = String(path.at(-1));
      return `${FLAGS[key] ?? flagOf(key)}: ${message}`;
    });
    throw new InputError(lines.join('\n  '));
  }
  const given = Object.entries({ ...data, role: keys.role }).filter(
    ([, value]) => value !== undefined,
  );
  const entry: InverterConfig = Object.fromEntries(given);
  return { inverters: [inverterOf(entry)], entries: [entry], der: {} };
}
