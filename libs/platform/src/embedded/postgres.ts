import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { chown, mkdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { storedSecret } from './data-folder.js';
import { freePort, LOOPBACK } from './ports.js';
import { postgresBinaries } from './postgres-binaries.js';

const NOBODY = 65_534;
const USER = 'sunkeel';
const START_PATIENCE_MS = 120_000;
const POLL_MS = 50;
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

/** Starts Postgres on a free loopback port, with its files in `folder`/postgres. */
export async function startPostgres(folder: string): Promise<EmbeddedPostgres> {
  const data = resolve(folder, 'postgres');
  const password = await storedSecret(folder, 'postgres-password');
  if (existsSync(data)) await stopSurvivor(data, password);
  else await createCluster(data, password);

  const port = await freePort();
  const settings = [`listen_addresses=${LOOPBACK}`, 'unix_socket_directories=', `port=${port}`];
  const server = await launch('postgres', data, (path) => [
    `-D${path}`,
    ...settings.flatMap((setting) => ['-c', setting]),
  ]);
  // SIGINT is Postgres's fast shutdown: it rolls back, writes a checkpoint and exits.
  const interrupt = (): boolean => server.child.kill('SIGINT');
  process.once('exit', interrupt);
  let stopping = false;
  const failure = new Promise<never>((_, reject) => {
    void server.ended.then((output) => {
      process.off('exit', interrupt);
      if (!stopping) reject(new Error(`The embedded Postgres ended:\n${output}`));
    });
  });
  const url = urlOf(port, password);
  await Promise.race([failure, untilReady(url, server.child)]);
  return {
    url,
    failure,
    stop: async () => {
      stopping = true;
      interrupt();
      await server.ended;
    },
  };
}

/** The URL of the Postgres that runs in this data folder, if one does. */
export async function runningPostgresUrl(folder: string): Promise<string | null> {
  const lock = await readLock(resolve(folder, 'postgres'));
  if (!lock) return null;
  const url = urlOf(lock.port, await storedSecret(folder, 'postgres-password'));
  return (await answers(url)) ? url : null;
}

function urlOf(port: number, password: string): string {
  return `postgres://${USER}:${password}@${LOOPBACK}:${port}/postgres`;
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

/** A Postgres outlives a parent that was killed outright. */
async function stopSurvivor(data: string, password: string): Promise<void> {
  const lock = await readLock(data);
  // Only a server that knows this folder's password is ours; the process id may have been reused.
  if (!lock || !(await answers(urlOf(lock.port, password)))) return;
  process.kill(lock.pid, 'SIGINT');
  const deadlineMs = performance.now() + START_PATIENCE_MS;
  while ((await readLock(data)) && performance.now() < deadlineMs) await sleep(POLL_MS);
}

async function readLock(data: string): Promise<{ pid: number; port: number } | null> {
  const text = await readFile(join(data, 'postmaster.pid'), 'utf8').catch(() => '');
  const [pid, , , port] = text.split('\n').map(Number);
  return pid > 0 && port > 0 ? { pid, port } : null;
}

async function answers(url: string): Promise<boolean> {
  const client = new pg.Client({ connectionString: url, connectionTimeoutMillis: 5000 });
  client.on('error', () => {});
  try {
    await client.connect();
    return true;
  } catch {
    return false;
  } finally {
    await client.end();
  }
}

async function untilReady(url: string, server: ChildProcess): Promise<void> {
  const deadlineMs = performance.now() + START_PATIENCE_MS;
  while (!(await answers(url))) {
    if (server.exitCode !== null || performance.now() > deadlineMs) {
      throw new Error('The embedded Postgres did not start.');
    }
    await sleep(POLL_MS);
  }
}
