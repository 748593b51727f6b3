// Prints the processor time of a step, in nanoseconds, for each controller in each round.
// Arguments: the `dist` of version 0.2. Standard input: a day's irradiance, as a JSON list.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { createController } from 'sunkeel/control';

const [WARM_UP_ROUNDS, ROUNDS, DAYS_A_ROUND] = [3, 15, 3];

const released = (library) =>
  import(pathToFileURL(join(process.argv[2], 'libs', library, 'src/index.js')).href);
const [{ createSmoother }, { derSchema }] = [
  await released('smoothing'),
  await released('contracts'),
];
const wattsPerM2 = JSON.parse(readFileSync(0, 'utf8'));
const response = { delaySeconds: 1, lagSeconds: 0.5 };
const roof = { id: 'roof', pvKw: 200, batteryKw: 200, batteryKwh: 40, response };

/** Every span has the same pace: 10 % of the rating a minute. */
function withRule(kind, spanSeconds) {
  const kw = spanSeconds / 3;
  return () =>
    createController({ ...roof, rules: [{ id: 'r', kind, spanSeconds, upKw: kw, downKw: kw }] });
}

const CONTROLLERS = {
  'version 0.2': () => createSmoother('adaptive', derSchema.parse(roof)),
  'change 60 s': withRule('change', 60),
  'change 600 s': withRule('change', 600),
  'range 60 s': withRule('range', 60),
  'range 600 s': withRule('range', 600),
};

/** What this controller reads in closed loop with a battery that is a second late. */
function recorded(controller) {
  const read = (kw) => Math.round(10 * kw) / 10;
  let [pvKw, batteryKw, setpointKw, soc] = [0, 0, 0, 0.5];
  return wattsPerM2.map((watts) => {
    pvKw += (1 - Math.exp(-1 / 5)) * (Math.min(Math.max(watts / 5, 0), 200) - pvKw);
    batteryKw += (1 - Math.exp(-2)) * (setpointKw - batteryKw);
    soc -= (batteryKw > 0 ? batteryKw / 0.95 : batteryKw * 0.95) / 3600 / roof.batteryKwh;
    const readings = {
      pvKw: read(pvKw),
      batteryKw: read(batteryKw),
      soc: Math.round(100 * soc) / 100,
      windowSeconds: 1,
    };
    setpointKw = controller.step(readings).batteryKw;
    return readings;
  });
}

function nanosecondsAStep(create, day) {
  const controllers = Array.from({ length: DAYS_A_ROUND }, create);
  const before = process.cpuUsage();
  for (const controller of controllers) for (const readings of day) controller.step(readings);
  const { user, system } = process.cpuUsage(before);
  return (1000 * (user + system)) / DAYS_A_ROUND / day.length;
}

const days = Object.fromEntries(
  Object.entries(CONTROLLERS).map(([name, create]) => [name, recorded(create())]),
);
// Both versions keep the same rule, so they are timed on the same readings.
days['version 0.2'] = days['change 60 s'];
const rounds = Array.from({ length: WARM_UP_ROUNDS + ROUNDS }, () =>
  Object.fromEntries(
    Object.entries(CONTROLLERS).map(([name, create]) => [
      name,
      nanosecondsAStep(create, days[name]),
    ]),
  ),
);
console.log(JSON.stringify(rounds.slice(WARM_UP_ROUNDS)));
