import { InputError, type PmuConfig, pmuSchema, transportProblems } from '@sunkeel/contracts';
import { flagOf, splitAddress } from './address.js';

export interface ProbeOptions {
  idcode: string;
  transport?: PmuConfig['transport'];
  listenPort?: string;
  listenHost?: string;
  multicastGroup?: string;
  configPort?: string;
  cfg3?: boolean;
  timeout: string;
  save?: string;
  json?: boolean;
}

export interface ProbeTarget {
  pmu: PmuConfig;
  /** The same without defaults, as a site file would have it. */
  entry: Record<string, unknown>;
}

const NAMES: Record<string, string> = { port: 'the port', timeoutSeconds: '--timeout' };

/** The flags are a site file's keys, and are held to the same rules. */
export function targetOf(address: string, options: ProbeOptions): ProbeTarget {
  const number = (text?: string): number | undefined => (text === undefined ? text : Number(text));
  const keys = {
    id: `pmu-${Number(options.idcode)}`.replaceAll('+', ''),
    transport: options.transport,
    ...splitAddress(address),
    idcode: number(options.idcode),
    listenPort: number(options.listenPort),
    listenHost: options.listenHost,
    multicastGroup: options.multicastGroup,
    configPort: number(options.configPort),
    cfg3: options.cfg3,
  };
  const entry = Object.fromEntries(Object.entries(keys).filter(([, value]) => value !== undefined));
  const result = pmuSchema.safeParse({ ...entry, timeoutSeconds: Number(options.timeout) });
  const problems = result.success ? [...transportProblems(result.data)] : result.error.issues;
  if (result.success && problems.length === 0) return { pmu: result.data, entry };
  const lines = problems.map(({ path, message }) => {
    const key = String(path[0]);
    return `${NAMES[key] ?? flagOf(key)}: ${message}`;
  });
  throw new InputError(lines.join('\n  '));
}
