import { afterAll, afterEach, beforeAll, beforeEach } from 'vitest';
import pg from 'pg';
import type { DataSource } from 'typeorm';
import { type SiteInput, type ZoneSample } from '@sunkeel/contracts';
import { type Clock, type RunningService, type ServiceContext } from '@sunkeel/platform';
import { type EmbeddedPostgres, startPostgres } from '@sunkeel/embedded';
import { openDatabase, SampleRepository } from '@sunkeel/record';
import { startApi } from '../../apps/api/src/index.js';
import { Api } from './api.js';
import { scratchFolder } from './cli.js';
import { serviceContext } from './context.js';
import { ADMIN_TOKEN } from './demo.js';
import { listen, startOpenBroker } from './mqtt.js';

/** Central services inside the test's process. Each test gets an empty database and a new broker. */
export class Centre {
  broker!: Awaited<ReturnType<typeof startOpenBroker>>;
  /** An outside client that hears everything. */
  mqtt!: Awaited<ReturnType<typeof listen>>;
  source!: DataSource;
  context!: ServiceContext;
  api!: Api;
  private databaseUrl = '';
  private readonly running = new Set<RunningService>();

  /** Call it outside any test. */
  constructor() {
    const folder = scratchFolder();
    let postgres: EmbeddedPostgres;
    let tests = 0;
    beforeAll(async () => void (postgres = await startPostgres(folder)));
    afterAll(() => postgres.stop());
    beforeEach(async () => {
      const client = new pg.Client(postgres.url);
      await client.connect();
      await client.query(`CREATE DATABASE test${++tests}`).finally(() => client.end());
      this.databaseUrl = postgres.url.replace(/postgres$/, `test${tests}`);
      this.broker = await startOpenBroker();
      this.mqtt = await listen(this.broker.url, '#');
    });
    afterEach(async () => {
      await this.stopAll();
      if (this.source?.isInitialized) await this.source.destroy();
      await this.mqtt.stop();
      await this.broker.stop();
    });
  }

  /** Runs a dump in the test's empty database. */
  async restore(sql: string) {
    const client = new pg.Client(this.databaseUrl);
    await client.connect();
    await client.query(sql).finally(() => client.end());
  }

  /** Sets the site for the services that start from now on, and starts the api. */
  async open(site: SiteInput, options: { clock?: Clock; env?: Record<string, string> } = {}) {
    const env = {
      SUNKEEL_DATABASE_URL: this.databaseUrl,
      SUNKEEL_MQTT_URL: this.broker.url,
      SUNKEEL_ADMIN_TOKEN: ADMIN_TOKEN,
      SUNKEEL_HTTP_PORT: '0',
      ...options.env,
    };
    this.context = serviceContext(site, env, options.clock);
    if (!this.source?.isInitialized)
      this.source = await openDatabase(this.databaseUrl, this.context.log);
    this.api = new Api((await this.start(startApi)).url, ADMIN_TOKEN);
  }

  async start<Service extends RunningService>(
    start: (context: ServiceContext) => Promise<Service>,
  ) {
    const service = await start(this.context);
    this.running.add(service);
    return service;
  }

  async stop(service: RunningService) {
    this.running.delete(service);
    await service.close();
  }

  async stopAll() {
    await Promise.all([...this.running].map((service) => this.stop(service)));
  }

  /** Stores samples as the pdc does, and publishes those that `announce` lets through. */
  async feed(samples: ZoneSample[], announce: (sample: ZoneSample) => boolean = () => true) {
    const stored = await new SampleRepository(this.source, this.context).append(samples);
    for (const sample of stored.filter(announce))
      this.publish(`feeder/${sample.feeder}/samples`, { samples: [sample] });
  }

  publish(topic: string, payload: unknown, retain = false) {
    const text = typeof payload === 'string' ? payload : JSON.stringify(payload);
    this.mqtt.client.publish(`sunkeel/v1/${topic}`, text, { retain });
  }
}
