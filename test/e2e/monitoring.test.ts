import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { ROOT, scratchFolder } from '../support/cli.js';
import { ADMIN_TOKEN } from '../support/demo.js';
import { Running } from '../support/process.js';

const folder = scratchFolder();
const read = (path: string) => readFileSync(join(ROOT, path), 'utf8');
let demo: Running;
let url: string;

beforeAll(async () => {
  demo = Running.sunkeel(
    ['demo', '--data-dir', folder, '--port', '0', '--mqtt-port', '0', '--limit-at', 'feeder'],
    {
      env: { SUNKEEL_ADMIN_TOKEN: ADMIN_TOKEN, SUNKEEL_LOG_LEVEL: 'info' },
    },
  );
  url = await demo.prints(/running at (\S+)/);
  await demo.prints(/("msg":"command answered")/);
});
afterAll(() => demo.stop());

const scrape = async () =>
  (await fetch(`${url}/metrics`, { headers: { authorization: `Bearer ${ADMIN_TOKEN}` } })).text();

it("carries an event's id through the log from its detection to the gateway's answer", async () => {
  await demo.prints(/("msg":"command recorded")/);
  const lines = demo.output.match(/^\{.*\}$/gm)!.map((line) => JSON.parse(line));
  const [event] = lines.find(({ msg }) => msg === 'command answered').events;
  const story = lines.filter((line) => line.event === event || line.events?.includes(event));

  expect(story.map(({ service, msg }) => `${service}: ${msg}`)).toEqual(
    expect.arrayContaining([
      'estimator: event found',
      'controller: command recorded',
      'controller: command answered',
    ]),
  );
});

it("gives every service's metrics through the api when they share a process", async () => {
  const text = await scrape();
  for (const service of ['api', 'pdc', 'detector', 'estimator', 'controller'])
    expect(text).toContain(`sunkeel_check_ok{check="database",service="${service}"} 1`);
  expect(text).toMatch(/^sunkeel_gateway_cycles_total\{.*der="der3"\} [1-9]/m);
  expect(text).toMatch(/^sunkeel_sample_age_seconds\{feeder="demo".*\} -?\d/m);
  expect(text.match(/^# TYPE sunkeel_jobs_done_total /gm)).toHaveLength(1);
  expect(demo.output.match(/^\{.*\}$/gm)!.join()).not.toContain(ADMIN_TOKEN);
});

it.each(['infra/prometheus/alerts.yml', 'infra/grafana/sunkeel.json', 'docs/monitoring.md'])(
  'has each metric that %s names',
  async (file) => {
    const served = [...(await scrape()).matchAll(/^# TYPE (\w+)/gm)].map(([, name]) => name);
    // The pdc makes these with a PMU's first fault, and the demo's PMUs have none.
    const onFault = [...read('apps/pdc/src/pmu-health.service.ts').matchAll(/'(pmu_\w+_total)'/g)];
    const known = [...served, ...onFault.map(([, name]) => `sunkeel_${name}`)];
    const named = read(file).match(/\b(sunkeel|process)_[a-z_]+/g)!;

    expect(named.length).toBeGreaterThan(10);
    expect(named.filter((name) => !known.includes(name))).toEqual([]);
  },
);
