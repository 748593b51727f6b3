import { execFile } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { parseEnv, promisify } from 'node:util';
import { afterAll, expect, it } from 'vitest';
import type { PmuHealth, WindowView } from '@sunkeel/contracts';
import { freePorts } from '@sunkeel/platform';
import { Api } from '../support/api.js';
import { CLI, ROOT, scratchFolder } from '../support/cli.js';
import { eventually } from '../support/eventually.js';
import { Running } from '../support/process.js';

const STARTER = 'infra/sites/starter.yaml';
/** From step 6 on, so that the test need not wait minutes for a cloud and for a report. */
const CLOCK_SPEED = 8;

const home = scratchFolder();
const [checkout, bin, cwd] = ['checkout', 'bin', 'my-site'].map((name) => join(home, name));
const env = {
  HOME: home,
  PATH: [bin, dirname(process.execPath), process.env.PATH].join(delimiter),
};
const [pmuPort, modbusPort, apiPort, mqttPort] = await freePorts(4);

/** Puts this test's own addresses in place of the examples, which must never be contacted. */
function onLoopback(text: string) {
  return text
    .replace(/192\.0\.2\.\d+/g, '127.0.0.1')
    .replace(/\b4712\b/g, `${pmuPort}`)
    .replace(/\b5020?\b/g, `${modbusPort}`)
    .replace(/\b8080\b/g, `${apiPort}`)
    .replace(/\b1883\b/g, `${mqttPort}`);
}

/** The code blocks of each numbered step. Each is taken off as it is used. */
const steps = onLoopback(readFileSync(join(ROOT, 'docs/tutorial.md'), 'utf8'))
  .split(/^## \d+\. /m)
  .map((step) => [...step.matchAll(/^```(\w+)\n([^]*?)^```/gm)]);

function next(step: number, language: string) {
  const [, found, text] = steps[step].shift()!;
  expect(found, `the next block of step ${step}`).toBe(language);
  return text;
}

async function run(script: string, folder = cwd) {
  return (await promisify(execFile)('bash', ['-ec', script], { cwd: folder, env })).stdout;
}

const running: Running[] = [];
afterAll(() => Promise.all(running.map((each) => each.stop())));

function start(command: string, variables = {}, folder = cwd) {
  const options = { cwd: folder, env: { ...env, ...variables } };
  running.push(new Running('bash', ['-c', `exec env ${command}`], options));
  return running.at(-1)!;
}

/** The output has each line that the page shows. Numbers may differ, and … stands for any text. */
function expectLines(output: string, shown: string) {
  for (const line of shown.trimEnd().split('\n')) {
    const pattern = line
      .replace(/[$()*+.?[\\\]^{|}]/g, '\\$&')
      .replace(/-?\d+(\\\.\d+)?/g, '-?[\\d.,]+')
      .replace(/ +/g, ' +')
      .replaceAll('…', '.*');
    expect(output).toMatch(new RegExp(`^${pattern}$`, 'm'));
  }
}

function expectPrinted(program: Running, shown: string) {
  return eventually(() => expectLines(program.output, shown));
}

/** The page's rows, and then a quarter of an hour with a deep cloud every three minutes. */
function cloudyDay(firstRows: string) {
  const lastMs = Date.parse(firstRows.trimEnd().split('\n').at(-1)!.split(',')[0]);
  const rows = Array.from({ length: 900 }, (_, n) => {
    const time = new Date(lastMs + 1000 * (n + 1)).toISOString().replace('.000', '');
    return `${time},${(910 - 600 * Math.sin((Math.PI * n) / 180) ** 8).toFixed(1)}\n`;
  });
  return firstRows + rows.join('');
}

/** As the page says: in the checkout, where `npm link` has put the command on the path. */
async function install() {
  // The install suite runs npm itself.
  expect(next(1, 'sh')).toBe('npm ci && npm link\n');
  mkdirSync(bin);
  symlinkSync(CLI, join(bin, 'sunkeel'));
  mkdirSync(dirname(join(checkout, STARTER)), { recursive: true });
  writeFileSync(join(checkout, STARTER), onLoopback(readFileSync(join(ROOT, STARTER), 'utf8')));
  const simulate = next(1, 'sh');
  await run(next(1, 'sh'), checkout);
  return async (clock = {}) => {
    const simulator = start(simulate, clock, checkout);
    await simulator.prints(/"started"/);
    return simulator;
  };
}

async function studyAndRehearse() {
  writeFileSync(join(cwd, 'day.csv'), cloudyDay(next(2, 'csv')));
  expectLines(await run(next(2, 'sh')), next(2, 'text'));
  expect(readFileSync(join(cwd, 'study/report.html'), 'utf8')).toContain('adaptive');

  const demo = start(`${next(3, 'sh').trim()} --port 0 --mqtt-port 0`);
  await expectPrinted(demo, next(3, 'text'));
  await demo.prints(/window \d\d s +applied/);
  expect(await demo.stop('SIGINT')).toBe(0);
}

async function commission() {
  writeFileSync(join(cwd, 'gateway.yaml'), next(4, 'yaml'));
  expectLines(await run(next(4, 'sh')), next(4, 'text'));
  const moved = await run(`echo yes | ${next(4, 'sh')}`);
  expectLines(moved, next(4, 'text'));
  expect(moved).toMatch(/^ {2}response: \{ delaySeconds/m);
  writeFileSync(join(cwd, 'gateway.yaml'), next(4, 'yaml'));
}

async function describeSite() {
  expectLines(await run(next(5, 'sh')), next(5, 'text'));
  await run(next(5, 'sh'));
  writeFileSync(join(cwd, 'site.yaml'), next(5, 'yaml'));
  expectLines(await run(next(5, 'sh')), next(5, 'text'));
  return parseEnv(readFileSync(join(cwd, '.env'), 'utf8')).SUNKEEL_ADMIN_TOKEN;
}

/** The row of report.csv that has the zone's figures for the whole period. */
function reportFigures() {
  const rows = readFileSync(join(cwd, 'report.csv'), 'utf8').trim().split(/\r?\n/);
  const [names, cells] = [rows[0], rows.at(-2)!].map((row) => row.split(','));
  return Object.fromEntries(names.map((name, n) => [name, Number(cells[n] || NaN)]));
}

it("the tutorial's commands and files lead from an empty folder to a live battery and its report", async () => {
  const startSimulator = await install();
  const simulator = await startSimulator();
  // Commissioning is mostly waiting, so the steps before it run meanwhile.
  await Promise.all([studyAndRehearse(), commission()]);
  const api = new Api(`http://127.0.0.1:${apiPort}`, await describeSite());
  await simulator.stop();

  const clock = {
    SUNKEEL_CLOCK_ORIGIN: new Date().toISOString(),
    SUNKEEL_CLOCK_SPEED: `${CLOCK_SPEED}`,
  };
  const centre = start(next(6, 'sh'), clock);
  await expectPrinted(centre, next(6, 'text'));

  const password = (await run(next(7, 'sh'))).trim();
  // Its first cloud comes a minute after its start.
  await startSimulator(clock);
  const gateway = start(next(7, 'sh').replace('PASSWORD', password), clock);
  await expectPrinted(gateway, next(7, 'text'));
  const telemetry = async () => (await api.all<WindowView>('/windows'))[0].gateway.telemetry!;
  await eventually(async () => {
    expect(await api.all<PmuHealth>('/pmus')).toMatchObject([{ connection: 'streaming' }]);
    expect(await telemetry()).toMatchObject({ state: 'monitoring', batteryKw: 0, fault: null });
  });

  await run(next(8, 'sh'));
  await expectPrinted(gateway, next(8, 'text'));
  await eventually(async () => expect((await telemetry()).batteryKw).toBeGreaterThan(20), 120_000);
  expectLines(await run(next(8, 'sh')), next(8, 'text'));

  // It is the terminal of step 8, which has read .env.
  const fetchReport = `. ./.env\n${next(9, 'sh')}`;
  await eventually(async () => {
    await run(fetchReport);
    const figures = reportFigures();
    expect(figures.limit_kw).toBe(20);
    expect(figures.judged_seconds).toBeGreaterThan(0);
    expect(figures.violation_seconds_without_battery).toBeGreaterThan(0);
    expect(figures.automatic_seconds).toBeGreaterThan(0);
    expect(figures.discharged_kwh).toBeGreaterThan(0);
    expect(figures.solar_events).toBeGreaterThan(0);
  }, 120_000);

  // The gateway may take minutes to ramp its battery out. The signal at the end skips that.
  gateway.child.kill('SIGINT');
  await gateway.prints(/ramping the battery out|"msg":"stopped"/);
  expect(await centre.stop('SIGINT')).toBe(0);
  expect(
    steps.flat().map(([block]) => block),
    'blocks that the test does not use',
  ).toEqual([]);
});
