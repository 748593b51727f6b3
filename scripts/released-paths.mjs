// Programs may import any file of a released `dist`. After a build, this writes a re-export at each
// released path whose code has moved. It is the only list of those paths.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import { fileURLToPath } from 'node:url';

const DIST = fileURLToPath(new URL('../dist', import.meta.url));

/** Each released module, and the one that now has its exports. */
const MOVED = {
  'libs/feeder/src/der-plant': 'libs/plant/src/index',
};

for (const [from, to] of Object.entries(MOVED)) {
  const file = join(DIST, `${from}.js`);
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, `export * from './${posix.relative(posix.dirname(from), to)}.js';\n`);
}
