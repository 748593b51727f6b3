import { readdirSync } from 'node:fs';
import { join, sep } from 'node:path';
import { pathToFileURL } from 'node:url';

/** Importing these would start the program, or needs a browser. */
const NOT_IMPORTABLE = /^console\/|\/main\.js$|\/browser\//;

/** Each module of a build that a program can import, with the names that it exports. */
export async function exportsOf(dist) {
  const files = readdirSync(dist, { recursive: true })
    .map((file) => file.replaceAll(sep, '/'))
    .filter((file) => file.endsWith('.js') && !NOT_IMPORTABLE.test(file));
  const names = {};
  for (const file of files.sort())
    names[file] = Object.keys(await import(pathToFileURL(join(dist, file)).href));
  return names;
}
