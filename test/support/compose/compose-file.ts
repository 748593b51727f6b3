import { execFile, execFileSync, spawnSync } from 'node:child_process';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { parse } from 'yaml';
import { CLI, ROOT } from '../cli.js';

export interface ComposeService {
  image: string;
  build?: unknown;
  pull_policy?: string;
  ulimits?: { nofile: number };
  command?: string[];
  environment?: Record<string, string>;
  volumes?: (string | { source: string; target: string })[];
  ports?: (string | { published?: number | string; target: number })[];
  healthcheck?: { test: string[] };
  profiles?: string[];
}

/** Lays out a deployment in the folder, as the guide tells a user to, under umask 027. */
export async function initDeployment(folder: string) {
  for (const name of ['docker-compose.yml', 'infra']) checkOut(name, join(folder, name));
  const init = ['-c', 'umask 027 && exec "$@"', 'sh', process.execPath, CLI, 'init', '--demo'];
  await promisify(execFile)('sh', init, { cwd: folder });
}

/** Copies a path of the repository, with the modes that git gives it under umask 027. */
export function checkOut(path: string, target: string) {
  cpSync(join(ROOT, path), target, { recursive: true });
  execFileSync('chmod', ['-R', 'g-w,o=', target]);
}

/** The services as compose itself resolves them, with the secrets of .env filled in. */
export function composeServices(folder: string): Record<string, ComposeService> {
  const plugin = spawnSync('docker-compose', ['--version']).error !== undefined;
  const [program, ...prefix] = plugin ? ['docker', 'compose'] : ['docker-compose'];
  const env = { PATH: process.env.PATH, HOME: process.env.HOME };
  const text = execFileSync(program, [...prefix, '--profile', 'demo', 'config'], {
    cwd: folder,
    env,
    encoding: 'utf8',
    stdio: 'pipe',
  });
  return parse(text).services;
}

/** Each mount as [path here, path in the container]. A named volume becomes a folder. */
export function mountsOf(folder: string, service: ComposeService): [string, string][] {
  return (service.volumes ?? []).map((volume) => {
    const [source, target] =
      typeof volume === 'string' ? volume.split(':') : [volume.source, volume.target];
    return [source.startsWith('/') ? source : join(folder, 'volumes', source), target];
  });
}

/** The text with the container's paths turned into ours. */
export function localPaths(text: string, mounts: [string, string][]): string {
  const here = new Map(mounts.map(([source, target]) => [target, source]));
  if (here.size === 0) return text;
  return text.replace(new RegExp(`(?<![\\w/])(${[...here.keys()].join('|')})`, 'g'), (path) =>
    here.get(path)!,
  );
}
