import { InputError, type PmuConfig, pmuSchema, transportProblems } from '@sunkeel/contracts';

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

const ADDRESS = /^(?:\[(?<ipv6>[^\]]+)\]|(?<name>[^:\s/]+))(?::(?<port>\d+))?$/;
const NAMES: Record<string, string> = { port: 'the port', timeoutSeconds: '--timeout' };

/** The flags are a site file's keys, and are held to the same rules. */
export function targetOf(address: string, options: ProbeOptions): ProbeTarget {
  const parts = ADDRESS.exec(address)?.groups;
  if (!parts) {
    throw new InputError(`"${address}" is not HOST:PORT. An IPv6 address goes in brackets.`);
  }
  const number = (text?: string): number | undefined => (text === undefined ? text : Number(text));
  const keys = {
    id: `pmu-${Number(options.idcode)}`.replaceAll('+', ''),
    transport: options.transport,
    host: parts.ipv6 ?? parts.name,
    port: number(parts.port),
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
  const lines = problems.map(({ path, message }) => `${flagOf(String(path[0]))}: ${message}`);
  throw new InputError(lines.join('\n  '));
}

function flagOf(key: string): string {
  return NAMES[key] ?? `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}
