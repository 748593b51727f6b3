import type { ChildProcess } from 'node:child_process';
import { readFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { InputError } from '@sunkeel/contracts';
import { LOOPBACK } from '@sunkeel/platform';
import { storedSecret } from './data-folder.js';

export const USER = 'sunkeel';

/** The process that started a Postgres holds this lock in it for as long as it lives. */
const OWNER_LOCK = 0x53_4b_4c_02;
/** Postgres's code for "starting up" and for "shutting down". */
const IN_TRANSITION = '57P03';
const TIMEOUT_MS = 120_000;
const POLL_MS = 50;

export function clusterIn(folder: string): string {
  return resolve(folder, 'postgres');
}

export function passwordOf(folder: string): Promise<string> {
  return storedSecret(folder, 'postgres-password');
}

export function urlOf(port: number, password: string): string {
  return `postgres://${USER}:${password}@${LOOPBACK}:${port}/postgres`;
}

/** Waits for the new server to answer. Ending the connection gives the ownership up. */
export async function takeOwnership(url: string, server: ChildProcess): Promise<pg.Client> {
  const deadlineMs = performance.now() + TIMEOUT_MS;
  while (server.exitCode === null && performance.now() < deadlineMs) {
    const client = await tryConnect(url);
    if (client instanceof pg.Client) {
      await client.query('SELECT pg_advisory_lock($1)', [OWNER_LOCK]);
      return client;
    }
    await sleep(POLL_MS);
  }
  throw new Error('The embedded Postgres did not start.');
}

/** The URL of the Postgres that runs in this data folder, if one does. */
export async function runningPostgresUrl(folder: string): Promise<string | null> {
  const server = await recordedServer(folder);
  const client = server && (await tryConnect(server.url));
  if (!server || !(client instanceof pg.Client)) return null;
  await client.end();
  return server.url;
}

/** Ends a Postgres that has outlived its owner, and refuses a folder whose owner lives. */
export async function stopOrphan(folder: string): Promise<void> {
  const deadlineMs = performance.now() + TIMEOUT_MS;
  while (performance.now() < deadlineMs) {
    const server = await recordedServer(folder);
    const client = server && (await tryConnect(server.url));
    // Only a server that takes this folder's password is ours: the process id may have been reused.
    if (!server || client === 'absent') return;
    if (client instanceof pg.Client) {
      const { rows } = await client
        .query<{ free: boolean }>('SELECT pg_try_advisory_lock($1) AS free', [OWNER_LOCK])
        .catch(() => ({ rows: [] }))
        .finally(() => client.end());
      if (rows[0]?.free === false) {
        throw new InputError(
          `Another Sunkeel is using ${folder}. Stop it, or give another --data-dir.`,
        );
      }
      if (rows[0]?.free) interrupt(server.pid);
    }
    await sleep(POLL_MS);
  }
}

function interrupt(pid: number): void {
  try {
    process.kill(pid, 'SIGINT');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error;
  }
}

async function recordedServer(folder: string): Promise<{ pid: number; url: string } | null> {
  const text = await readFile(join(clusterIn(folder), 'postmaster.pid'), 'utf8').catch(() => '');
  const [pid, , , port] = text.split('\n').map(Number);
  return pid > 0 && port > 0 ? { pid, url: urlOf(port, await passwordOf(folder)) } : null;
}

async function tryConnect(url: string): Promise<pg.Client | 'in transition' | 'absent'> {
  const client = new pg.Client({ connectionString: url, connectionTimeoutMillis: 10_000 });
  client.on('error', () => {});
  try {
    await client.connect();
    return client;
  } catch (error) {
    await client.end();
    const { code } = error as NodeJS.ErrnoException;
    return code === IN_TRANSITION || code === 'ECONNRESET' ? 'in transition' : 'absent';
  }
}
