import { spawnSync } from 'node:child_process';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll } from 'vitest';
import { ROOT, scratchFolder } from './cli.js';

/** A folder for someone else's program, which has this checkout as its package `sunkeel`. */
export function outsideProject() {
  const folder = scratchFolder();
  const write = (name: string, text: string) => writeFileSync(join(folder, name), text);
  const node = (...args: string[]) =>
    spawnSync(process.execPath, args, { cwd: folder, encoding: 'utf8' });

  beforeAll(() => {
    mkdirSync(join(folder, 'node_modules'));
    symlinkSync(ROOT, join(folder, 'node_modules/sunkeel'), 'junction');
    write('package.json', '{ "type": "module" }');
  });

  return { folder, write, node };
}
