import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { type FeederModel, type OpenFile, readFeeder } from '@sunkeel/feeder';
import { readText } from '@sunkeel/text-files';
import { warn } from '../printing.js';

export function loadFeeder(file: string, onWarning = warn): FeederModel {
  return readFeeder(file, openDss, onWarning);
}

function openDss(path: string, from: string | null): ReturnType<OpenFile> {
  const name = from === null ? path : locate(path.replaceAll('\\', '/'), dirname(from));
  return { name, text: readText(name, 'windows-1252'), bytes: () => readFileSync(name) };
}

/** Models are mostly written on Windows, where letter case does not count. */
function locate(path: string, folder: string): string {
  let found = isAbsolute(path) ? '/' : folder;
  for (const part of path.split('/')) {
    const listed = !existsSync(join(found, part)) && isFolder(found) ? readdirSync(found) : [];
    const [match] = [part, `${part}.dss`].flatMap((wanted) =>
      listed.filter((name) => name.toLowerCase() === wanted.toLowerCase()),
    );
    found = join(found, match ?? part);
  }
  return /^[a-z]:/i.test(path) ? path : found;
}

function isFolder(path: string): boolean {
  return existsSync(path) && statSync(path).isDirectory();
}
