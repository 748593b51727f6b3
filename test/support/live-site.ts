import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect } from 'vitest';
import { stringify } from 'yaml';
import type { AlarmView, CommandMessage, TelemetryMessage, WindowView } from '@sunkeel/contracts';
import { BrokerAccounts, type EmbeddedPostgres, startPostgres } from '@sunkeel/embedded';
import { freePorts } from '@sunkeel/platform';
import { referenceSite } from '../../apps/simulator/src/index.js';
import { Api } from './api.js';
import { scratchFolder } from './cli.js';
import { ADMIN_TOKEN } from './demo.js';
import { eventually } from './eventually.js';
import { type FaultyLink, faultyLink } from './link.js';
import { machineClock } from './machine-clock.js';
import { listen } from './mqtt.js';
import { Running } from './process.js';

/**
 * `sunkeel up`, the simulator and two gateways as processes, in real time, for a file's tests.
 * der1's gateway has a copy of the site file, der2's only its inverters, and der3 has none.
 */
export class LiveSite {
  readonly folder = scratchFolder();
  readonly clocks = Object.fromEntries(
    ['centre', 'der1', 'der2'].map((name) => [
      name,
      machineClock(join(this.folder, `${name}.clock`)),
    ]),
  );
  readonly processes = new Map<string, Running>();
  site!: ReturnType<typeof referenceSite>;
  postgres!: EmbeddedPostgres;
  /** Between the centre and Postgres. */
  databaseLink!: FaultyLink;
  api!: Api;
  mqtt!: Awaited<ReturnType<typeof listen>>;
  private ports!: { api: number; mqtt: number };

  /** Call it outside any test. */
  constructor() {
    beforeAll(() => this.open());
    afterAll(async () => {
      this.databaseLink.set('up');
      await this.mqtt.stop();
      await Promise.all([...this.processes.values()].map((each) => each.stop('SIGKILL')));
      this.databaseLink.close();
      await this.postgres.stop();
    });
  }

  brokerUrl(account: string) {
    return `mqtt://${account}:password-of-${account}@127.0.0.1:${this.ports.mqtt}`;
  }

  /** Another `up` on the same database, with a broker and a data folder of its own. */
  up(args: string[] = ['--port', '0', '--mqtt-port', '0', '--data-dir', 'second']) {
    const SUNKEEL_DATABASE_URL = this.postgres.url.replace(
      /\d+(?=\/postgres$)/,
      `${this.databaseLink.port}`,
    );
    const env = {
      SUNKEEL_DATABASE_URL,
      SUNKEEL_ADMIN_TOKEN: ADMIN_TOKEN,
      ...this.clocks.centre.env,
    };
    return Running.sunkeel(['up', ...args], { cwd: this.folder, env });
  }

  /** Starts the centre, or restarts it, with the site as `edit` leaves it. */
  async startCentre(edit: (site: LiveSite['site']) => unknown = () => {}) {
    await this.processes.get('centre')?.stop();
    edit(this.site);
    writeFileSync(join(this.folder, 'site.yaml'), stringify(this.site));
    const centre = this.up(['--port', `${this.ports.api}`, '--mqtt-port', `${this.ports.mqtt}`]);
    this.processes.set('centre', centre);
    await centre.prints(/running at/);
    return centre;
  }

  async startGateway(der: string, env: Record<string, string> = {}) {
    await this.processes.get(der)?.stop('SIGKILL');
    const gateway = Running.sunkeel(['serve', 'gateway', '--config', `${der}.yaml`, '--der', der], {
      cwd: this.folder,
      env: {
        SUNKEEL_MQTT_URL: this.brokerUrl(der),
        SUNKEEL_STATE_DIR: this.stateDir(der),
        ...this.clocks[der].env,
        ...env,
      },
    });
    this.processes.set(der, gateway);
    await gateway.prints(/"msg":"started"/);
    return gateway;
  }

  stateDir(der: string) {
    return join(this.folder, `state-${der}`);
  }

  telemetry(der: string) {
    return this.mqtt.json<TelemetryMessage>(`/${der}/telemetry`);
  }

  commands(der: string) {
    return this.mqtt.json<CommandMessage>(`/${der}/command`);
  }

  /** Waits for telemetry like this, that comes after the call. */
  async reports(der: string, expected: object) {
    const before = this.telemetry(der).length;
    await eventually(() =>
      expect(this.telemetry(der).slice(before).at(-1)).toMatchObject(expected),
    );
  }

  /** Waits for the gateway's next few reports, and gives them. */
  async next(der: string, count: number) {
    const before = this.telemetry(der).length;
    await eventually(() =>
      expect(this.telemetry(der).length).toBeGreaterThanOrEqual(before + count),
    );
    return this.telemetry(der).slice(before);
  }

  async window(der: string) {
    return (await this.api.all<WindowView>('/windows')).find((each) => each.der === der)!;
  }

  /** The text of the active alarm, or undefined. */
  async alarm(kind: string, subject: string) {
    const active = await this.api.all<AlarmView>('/alarms?state=active');
    return active.find((alarm) => alarm.kind === kind && alarm.subject === subject)?.text;
  }

  private async open() {
    const [api, mqtt, ...ports] = await freePorts(8);
    this.ports = { api, mqtt };
    this.api = new Api(`http://127.0.0.1:${api}`, ADMIN_TOKEN);
    const [pmuPorts, modbusPorts] = [ports.slice(0, 3), ports.slice(3)];
    this.site = referenceSite({
      feederId: 'f1',
      policy: 'adaptive',
      host: '127.0.0.1',
      pmuPorts,
      modbusPorts,
    });
    const { id, sunspec } = this.site.feeders[0].zones[1].der!;
    writeFileSync(join(this.folder, 'der1.yaml'), stringify(this.site));
    writeFileSync(join(this.folder, 'der2.yaml'), stringify({ der: { id, sunspec } }));
    const accounts = new BrokerAccounts(join(this.folder, 'secrets/broker-accounts'));
    for (const account of ['der1', 'der2', 'watch'])
      await accounts.set(account, `password-of-${account}`);
    mkdirSync(join(this.folder, 'database'));
    this.postgres = await startPostgres(join(this.folder, 'database'));
    this.databaseLink = await faultyLink(Number(new URL(this.postgres.url).port));
    const simulator = Running.sunkeel(['serve', 'simulator', '--config', 'der1.yaml'], {
      cwd: this.folder,
    });
    this.processes.set('simulator', simulator);
    await Promise.all([this.startCentre(), this.startGateway('der1'), this.startGateway('der2')]);
    this.mqtt = await listen(this.brokerUrl('watch'), 'sunkeel/v1/der/#');
    await this.api.ok('PUT', '/feeders/f1/manual', { windowSeconds: 300, durationSeconds: 3600 });
    for (const der of ['der1', 'der2'])
      await this.reports(der, { state: 'leased', windowSeconds: 300 });
  }
}
