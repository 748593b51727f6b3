import { chmodSync, existsSync, readdirSync, type Stats, statSync } from 'node:fs';
import { join } from 'node:path';
import { warn } from '../printing.js';
import { ACCOUNTS_FILE, SITE_FILE } from './site-folder.js';

interface User {
  uid: number;
  gid: number;
}

/** Whom each image runs its program as. A mounted file keeps its owner and mode. */
const SUNKEEL: User = { uid: 1000, gid: 1000 };
const MOSQUITTO: User = { uid: 1883, gid: 1883 };
const REDIS: User = { uid: 999, gid: 1000 };
const PROMETHEUS: User = { uid: 65_534, gid: 65_534 };

/** The checkout's folders that compose mounts from. They hold no secret. */
const SHIPPED_FOLDERS: Record<string, User> = {
  'infra/mosquitto': MOSQUITTO,
  'infra/redis': REDIS,
  'infra/prometheus': PROMETHEUS,
};
const SHIPPED_FILE = /^acl$|\.(conf|yml)$/;

/** The site's own files that compose mounts, but for the TLS key. */
const SITE_FILES: Record<string, User[]> = {
  [SITE_FILE]: [SUNKEEL],
  secrets: [SUNKEEL, MOSQUITTO],
  [ACCOUNTS_FILE]: [MOSQUITTO],
  'secrets/tls.conf': [MOSQUITTO],
  'secrets/tls.crt': [SUNKEEL, MOSQUITTO],
};
const TLS_KEY = 'secrets/tls.key';

/** Lets the containers read the servers' configuration, which a strict umask closes to them. */
export function openShippedFiles(folder: string): void {
  for (const path of closedAmong(folder, shippedFiles(folder))) {
    const file = join(folder, path);
    const stats = statSync(file);
    // Another user's file cannot be changed. It is left for the warning.
    if (![0, stats.uid].includes(process.getuid!())) continue;
    chmodSync(file, stats.mode | (bitsToRead(stats) * 0o111));
  }
}

/** Names what a container could not read, and the command that mends it. It changes nothing. */
export function warnOfClosedFiles(folder: string): void {
  const advise = (what: string, command: string): void =>
    warn(`Warning: compose's containers cannot read ${what}. Beside ${SITE_FILE}, run: ${command}`);
  const closed = closedAmong(folder, { ...shippedFiles(folder), ...SITE_FILES });
  if (closed.length > 0) advise('some files', `chmod a+rX ${closed.join(' ')}`);
  if (closedAmong(folder, { [TLS_KEY]: [SUNKEEL, MOSQUITTO] }).length > 0) {
    const owner = `${SUNKEEL.uid}:${MOSQUITTO.gid}`;
    advise('the TLS key', `sudo chown ${owner} ${TLS_KEY} && sudo chmod 640 ${TLS_KEY}`);
  }
}

function shippedFiles(folder: string): Record<string, User[]> {
  const readers: Record<string, User[]> = {};
  for (const [path, user] of Object.entries(SHIPPED_FOLDERS)) {
    if (!existsSync(join(folder, path))) continue;
    readers[path] = [user];
    for (const name of readdirSync(join(folder, path)))
      if (SHIPPED_FILE.test(name)) readers[`${path}/${name}`] = [user];
  }
  return readers;
}

/** Only on Linux do a container's users meet the modes of this machine. */
function closedAmong(folder: string, readers: Record<string, User[]>): string[] {
  if (process.platform !== 'linux' || !existsSync(join(folder, 'docker-compose.yml'))) return [];
  return Object.keys(readers).filter((path) => {
    const file = join(folder, path);
    return existsSync(file) && !readers[path].every((user) => canRead(user, statSync(file)));
  });
}

function canRead({ uid, gid }: User, stats: Stats): boolean {
  const shift = stats.uid === uid ? 6 : stats.gid === gid ? 3 : 0;
  return ((stats.mode >> shift) & bitsToRead(stats)) === bitsToRead(stats);
}

/** Read, and for a folder also search. */
function bitsToRead(stats: Stats): number {
  return stats.isDirectory() ? 0o5 : 0o4;
}
