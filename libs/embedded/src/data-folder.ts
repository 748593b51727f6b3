import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, readFile, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';

/** 192 random bits, safe in a URL, a header and a .env file. */
export function newSecret(): string {
  return randomBytes(24).toString('hex');
}

/** The secret of this name in the data folder, made on first use and readable by its owner only. */
export async function storedSecret(folder: string, name: string): Promise<string> {
  const file = join(folder, name);
  if (!existsSync(file)) {
    await mkdir(folder, { recursive: true });
    await writeFile(`${file}.new`, newSecret(), { mode: 0o600, flush: true });
    await rename(`${file}.new`, file);
  }
  return (await readFile(file, 'utf8')).trim();
}
