// Programs may import any file of a released `dist`. After a build, this writes a re-export at each
// released path whose code has moved. It is the only list of those paths.
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, posix, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

const DIST = fileURLToPath(new URL('../dist', import.meta.url));
const RELATIVE_IMPORT = /(?<=\b(?:from |import |import\()['"])\.[^'"]*(?=\.js['"])/g;
/** It is added to the name of a compiled file whose own path is needed for a re-export. */
const CURRENT = '.current';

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

/** Single names of each released module, and the module that has them now. */
const NAMES = {
  'apps/gateway/src/agent/battery-driver': { BatteryDriver: 'libs/released/src/battery-driver' },
  'libs/compliance/src/ramp-meter': { sumOfRamps: 'libs/released/src/ramps' },
  'libs/compliance/src/tally': {
    breaksLimit: 'libs/released/src/ramps',
    tallyRamp: 'libs/released/src/ramps',
  },
  'libs/compliance/src/violations': {
    deservesAlarm: 'libs/compliance/src/index',
    violationText: 'libs/compliance/src/index',
  },
  'libs/contracts/src/config/der': { rampLimitKw: 'libs/contracts/src/index' },
  'libs/contracts/src/config/site': { feederLimitKw: 'libs/contracts/src/index' },
  'libs/smoothing/src/adaptive-smoother': { AdaptiveSmoother: 'libs/released/src/smoothers' },
  'libs/smoothing/src/charge-reserve': { ChargeReserve: 'libs/released/src/smoother-parts' },
  'libs/smoothing/src/feeder-zone': { FeederZone: 'libs/released/src/feeder-zone' },
  'libs/smoothing/src/gliding-average': { GlidingAverage: 'libs/released/src/smoother-parts' },
  'libs/smoothing/src/paper-smoother': { PaperSmoother: 'libs/released/src/smoothers' },
  'libs/smoothing/src/pv-forecast': { PvForecast: 'libs/released/src/smoother-parts' },
  'libs/smoothing/src/ramp-guard': { RampGuard: 'libs/released/src/smoother-parts' },
  'libs/smoothing/src/smoother': { isKnown: 'libs/der-control/src/estimate/sensor' },
  'libs/study/src/feeder-limit': { StudyDispatcher: 'libs/released/src/study-dispatcher' },
};

const fileOf = (module) => join(DIST, `${module}.js`);

/**
 * Renames these compiled files, and points the build's imports at the new names. Nothing in the
 * build then imports a re-export, so none can close a cycle or make the product load an adapter.
 */
function moveAside(modules) {
  const files = new Set(modules.map(fileOf));
  for (const name of readdirSync(DIST, { recursive: true })) {
    if (!/^(apps|libs).*\.js$/.test(name)) continue;
    const file = join(DIST, name);
    const code = readFileSync(file, 'utf8');
    const pointed = code.replace(RELATIVE_IMPORT, (path) =>
      files.has(resolve(dirname(file), `${path}.js`)) ? path + CURRENT : path,
    );
    if (pointed !== code) writeFileSync(file, pointed);
  }
  for (const module of modules) renameSync(fileOf(module), fileOf(module + CURRENT));
}

// The compiler writes a source map beside each file, which tells its files from this script's.
const compiled = Object.keys(NAMES).filter((module) => existsSync(`${fileOf(module)}.map`));
moveAside(compiled.filter((module) => !existsSync(fileOf(module + CURRENT))));

for (const module of Object.keys({ ...MOVED, ...NAMES })) {
  const rest = compiled.includes(module) ? module + CURRENT : MOVED[module];
  const from = (to) => `from './${posix.relative(posix.dirname(module), to)}.js';\n`;
  const names = Object.entries(NAMES[module] ?? {});
  const lines = names.map(([name, to]) => `export { ${name} } ${from(to)}`);
  if (rest) lines.push(`export * ${from(rest)}`);
  mkdirSync(dirname(fileOf(module)), { recursive: true });
  writeFileSync(fileOf(module), lines.join(''));
}
