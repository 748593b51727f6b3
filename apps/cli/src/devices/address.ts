import { InputError } from '@sunkeel/contracts';

const ADDRESS = /^(?:\[(?<ipv6>[^\]]+)\]|(?<name>[^:\s/]+))(?::(?<port>\d+))?$/;

/** HOST or HOST:PORT. */
export function splitAddress(address: string): { host: string; port: number | undefined } {
  const parts = ADDRESS.exec(address)?.groups;
  if (!parts) {
    throw new InputError(`"${address}" is not HOST:PORT. An IPv6 address goes in brackets.`);
  }
  return { host: parts.ipv6 ?? parts.name, port: parts.port ? Number(parts.port) : undefined };
}

/** The flag that stands for a key of the site file. */
export function flagOf(key: string): string {
  return `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}
