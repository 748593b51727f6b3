import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { ROOT } from './cli.js';

/** A file of the public field data, which is not part of the project. */
export function fieldFile(...path: string[]): string {
  const folder = resolve(ROOT, process.env.SUNKEEL_FIELD_DATA ?? '../shared/data');
  if (!existsSync(folder)) {
    throw new Error(`No field data in ${folder}. Set SUNKEEL_FIELD_DATA to its folder.`);
  }
  return join(folder, ...path);
}
