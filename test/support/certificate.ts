import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { codeBlocks } from './manual.js';

/** A new authority, and its certificate for 127.0.0.1, made by the manual's own commands. */
export async function makeCertificate(folder: string) {
  const commands = codeBlocks('docs/security.md').filter((block) => block.startsWith('openssl'));
  const script = commands.join('').replaceAll('secrets/', '');
  await promisify(execFile)('bash', ['-euc', script], { cwd: folder });
  const [certFile, keyFile, caFile] = ['tls.crt', 'tls.key', 'ca.crt'].map((name) =>
    join(folder, name),
  );
  return { certFile, keyFile, caFile, ca: readFileSync(caFile, 'utf8') };
}
