import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { parse } from 'yaml';
import { scratchFolder } from '../support/cli.js';
import {
  type ComposeService,
  composeServices,
  initDeployment,
} from '../support/compose/compose-file.js';

const folder = scratchFolder();
let services: Record<string, ComposeService>;

beforeAll(async () => {
  await initDeployment(folder);
  services = composeServices(folder);
});

const namesOf = (test: (service: ComposeService) => unknown) =>
  Object.keys(services)
    .filter((name) => test(services[name]))
    .sort();

it('publishes only the API, the broker and the PMU input', () => {
  expect(namesOf(({ ports }) => ports)).toEqual(['api', 'mosquitto', 'pdc']);
});

it('checks the health of every service, and runs the image as an ordinary user', () => {
  expect(namesOf(({ healthcheck }) => !healthcheck)).toEqual([]);
  expect(readFileSync(join(folder, 'infra/Dockerfile'), 'utf8')).toMatch(/^USER node$/m);
});

it("builds Sunkeel's image once, under a tag of its own for a rehearsal, and never pulls it", () => {
  expect(namesOf(({ build }) => build)).toEqual(['api']);
  const own = namesOf(({ command }) => command?.[0] === 'serve');
  expect(namesOf(({ image }) => image === 'sunkeel:demo')).toEqual(own);
  expect(namesOf(({ pull_policy }) => pull_policy === 'never')).toEqual(own);
});

it('adds the simulator and the gateways in the demo profile, with no way to the record', () => {
  const field = ['gateway-der1', 'gateway-der2', 'gateway-der3', 'simulator'];
  expect(namesOf(({ profiles }) => profiles?.includes('demo'))).toEqual(field);
  for (const name of field)
    expect(JSON.stringify(services[name].environment)).not.toMatch(/postgres|redis|sunkeel:/);
});

it('gives the webhook to the controller alone, with no default address', () => {
  expect(namesOf(({ environment }) => environment && 'SUNKEEL_WEBHOOK_URL' in environment)).toEqual(
    ['controller'],
  );
  expect(services.controller.environment!.SUNKEEL_WEBHOOK_URL).toBe('');
});

it('has Prometheus scrape every central service', () => {
  const { scrape_configs } = parse(
    readFileSync(join(folder, 'infra/prometheus/prometheus.yml'), 'utf8'),
  );
  expect(scrape_configs[0].dns_sd_configs[0].names.sort()).toEqual(
    namesOf(({ command, profiles }) => command?.[0] === 'serve' && !profiles),
  );
});

it('has no default password', () => {
  rmSync(join(folder, '.env'));
  expect(() => composeServices(folder)).toThrow('run sunkeel init');
});
