// Programs may import any file of a released `dist`. After a build, this writes a re-export at each
// released path whose code has moved. It is the only list of those paths.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import { fileURLToPath } from 'node:url';

const DIST = fileURLToPath(new URL('../dist', import.meta.url));

/** Each released module, and the one that now has its exports. */
const MOVED = {
  'libs/feeder/src/der-plant': 'libs/plant/src/index',
  'libs/smoothing/src/battery-limits': 'libs/der-control/src/allocate/battery-limits',
  'libs/smoothing/src/battery-model': 'libs/der-control/src/estimate/battery-model',
  'libs/smoothing/src/create-smoother': 'libs/smoothing/src/index',
  'libs/smoothing/src/fading-ratio': 'libs/der-control/src/estimate/fading-ratio',
  'libs/smoothing/src/feeder-smoother': 'libs/smoothing/src/index',
  'libs/smoothing/src/load-steps': 'libs/der-control/src/feeder/load-steps',
  'libs/smoothing/src/pv-history': 'libs/der-control/src/wish/pv-history',
  'libs/smoothing/src/rate-limiter': 'libs/smoothing/src/index',
  'libs/smoothing/src/reading-noise': 'libs/der-control/src/estimate/reading-noise',
  'libs/smoothing/src/smoother': 'libs/smoothing/src/index',
  'libs/smoothing/src/work-shares': 'libs/der-control/src/feeder/work-shares',
};

for (const [from, to] of Object.entries(MOVED)) {
  const file = join(DIST, `${from}.js`);
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, `export * from './${posix.relative(posix.dirname(from), to)}.js';\n`);
}
