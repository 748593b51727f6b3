import { pbkdf2Sync, randomBytes, timingSafeEqual } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { chmod, mkdir, rename, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { newSecret } from './data-folder.js';

/** Mosquitto's own count. The passwords are long and random, so more would add nothing. */
const ITERATIONS = 101;
const SALT_BYTES = 12;
const HASH_BYTES = 64;

function hashOf(password: string, salt: Buffer, iterations: number): Buffer {
  return pbkdf2Sync(password, salt, iterations, HASH_BYTES, 'sha512');
}

/** A password file as Mosquitto 2.0 reads it, so that one file serves either broker. */
export class BrokerAccounts {
  constructor(readonly file: string) {}

  names(): string[] {
    return [...this.read().keys()];
  }

  /** The file is read each time, so a change holds from the next connection on. */
  accepts(name: string, password: string): boolean {
    const [, scheme, iterations, salt, hash] = (this.read().get(name) ?? '').split('$');
    if (scheme !== '7' || !hash || !/^[1-9]\d{0,6}$/.test(iterations)) return false;
    const expected = Buffer.from(hash, 'base64');
    const given = hashOf(password, Buffer.from(salt, 'base64'), Number(iterations));
    return expected.length === HASH_BYTES && timingSafeEqual(expected, given);
  }

  /** Adds the account or replaces its password, and gives the password back. */
  async set(name: string, password = newSecret()): Promise<string> {
    const salt = randomBytes(SALT_BYTES);
    const parts = [salt, hashOf(password, salt, ITERATIONS)].map((bytes) =>
      bytes.toString('base64'),
    );
    await this.write(this.read().set(name, ['$7', ITERATIONS, ...parts].join('$')));
    return password;
  }

  async remove(name: string): Promise<boolean> {
    const accounts = this.read();
    if (!accounts.delete(name)) return false;
    await this.write(accounts);
    return true;
  }

  private read(): Map<string, string> {
    const text = existsSync(this.file) ? readFileSync(this.file, 'utf8') : '';
    return new Map(
      [...text.matchAll(/^\uFEFF?([^:#\s]+):(\S+)/gm)].map(([, name, hash]) => [name, hash]),
    );
  }

  /** Anyone may read it: it holds only hashes, and Mosquitto runs as a user of its own. */
  private async write(accounts: Map<string, string>): Promise<void> {
    const folder = dirname(this.file);
    if (await mkdir(folder, { recursive: true })) await chmod(folder, 0o755);
    const draft = `${this.file}.new`;
    await writeFile(draft, [...accounts].map(([name, hash]) => `${name}:${hash}\n`).join(''));
    await chmod(draft, 0o644);
    await rename(draft, this.file);
  }
}
