import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { chown, mkdir, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { freePort, LOOPBACK } from '@sunkeel/platform';
import { postgresBinaries } from './postgres-binaries.js';
import {
  clusterIn,
  passwordOf,
  stopOrphan,
  takeOwnership,
  urlOf,
  USER,
} from './postgres-ownership.js';

const NOBODY = 65_534;
const KEPT_OUTPUT_CHARACTERS = 2000;

export interface EmbeddedPostgres {
  url: string;
  /** Rejects if Postgres ends without being told to. */
  failure: Promise<never>;
  stop(): Promise<void>;
}

interface Program {
  child: ChildProcess;
  /** Resolves with the last of its output when it has ended. */
  ended: Promise<string>;
}

const asRoot = process.getuid?.() === 0;

/** Starts Postgres on loopback, by default on a free port, with its files in `folder`/postgres. */
export async function startPostgres(folder: string, port?: number): Promise<EmbeddedPostgres> {
  const data = clusterIn(folder);
  const password = await passwordOf(folder);
  if (existsSync(data)) await stopOrphan(folder);
  else await createCluster(data, password);

  port ??= await freePort();
  const settings = [`listen_addresses=${LOOPBACK}`, 'unix_socket_directories=', `port=${port}`];
  const server = await launch('postgres', data, (path) => [
    `-D${path}`,
    ...settings.flatMap((setting) => ['-c', setting]),
  ]);
  const watcher = watchOver(server.child);
  let stopping = false;
  const failure = new Promise<never>((_, reject) => {
    void server.ended.then((output) => {
      watcher?.kill('SIGKILL');
      if (!stopping) reject(new Error(`The embedded Postgres ended:\n${output}`));
    });
  });
  const url = urlOf(port, password);
  const ownership = await Promise.race([failure, takeOwnership(url, server.child)]);
  return {
    url,
    failure,
    stop: async () => {
      stopping = true;
      await ownership.end();
      // SIGINT is Postgres's fast shutdown: it rolls back, writes a checkpoint and exits.
      server.child.kill('SIGINT');
      await server.ended;
    },
  };
}

async function launch(
  name: string,
  folder: string,
  argumentsFor: (path: string) => string[],
): Promise<Program> {
  const program = join(await postgresBinaries(asRoot), name);
  // The folder is entered before root is given up, and named through /proc from then on. So it
  // may lie below one that only root can enter, such as root's home.
  const path = asRoot && process.platform === 'linux' ? '/proc/self/cwd' : folder;
  const child = spawn(program, argumentsFor(path), {
    cwd: folder,
    env: { LC_ALL: 'C', TZ: 'UTC', SystemRoot: process.env.SystemRoot },
    stdio: ['ignore', 'ignore', 'pipe'],
    // In a group of its own, so that Ctrl-C reaches it only after the services have drained.
    detached: true,
    ...(asRoot && { uid: NOBODY, gid: NOBODY }),
  });
  await once(child, 'spawn');
  let output = '';
  child.stderr?.on('data', (chunk) => (output = (output + chunk).slice(-KEPT_OUTPUT_CHARACTERS)));
  return { child, ended: once(child, 'close').then(() => output) };
}

/** Built aside and moved into place, so that an interrupted first start leaves no half cluster. */
async function createCluster(data: string, password: string): Promise<void> {
  const draft = `${data}.new`;
  await rm(draft, { recursive: true, force: true });
  const [cluster, passwordFile] = [join(draft, 'cluster'), join(draft, 'password')];
  await mkdir(cluster, { recursive: true, mode: 0o700 });
  await writeFile(passwordFile, password, { mode: 0o600 });
  if (asRoot) for (const path of [draft, cluster, passwordFile]) await chown(path, NOBODY, NOBODY);
  const { child, ended } = await launch('initdb', cluster, (path) => [
    `--pgdata=${path}`,
    `--pwfile=${path}/../password`,
    `--username=${USER}`,
    '--auth=scram-sha-256',
    '--encoding=UTF8',
    '--locale=C',
  ]);
  const output = await ended;
  if (child.exitCode !== 0) throw new Error(`Could not create the database in ${data}:\n${output}`);
  await rename(cluster, data);
  await rm(draft, { recursive: true });
}

/** Asks Postgres to shut down when this process ends without doing so, as after `kill -9`. */
function watchOver({ pid }: ChildProcess): ChildProcess | null {
  if (process.platform === 'win32') return null;
  const script = `read -r never; kill -INT ${pid}`;
  return spawn('/bin/sh', ['-c', script], { stdio: ['pipe', 'ignore', 'ignore'], detached: true });
}
