import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseEnv } from 'node:util';
import { expect } from 'vitest';
import { freePort, freePorts } from '@sunkeel/platform';
import { Api } from '../api.js';
import { CLI } from '../cli.js';
import { eventually } from '../eventually.js';
import { Running } from '../process.js';
import {
  type ComposeService,
  composeServices,
  initDeployment,
  localPaths,
  mountsOf,
} from './compose-file.js';
import { type Server, SERVER_PORTS, serverFor, type ServerName } from './servers.js';

/**
 * docker-compose.yml without a container engine: each service is a process with the command and
 * environment of the file. Only what a container's walls would settle is changed: host names
 * and ports become loopback ports, and mounted paths become the paths that they mount.
 */
export class Deployment {
  readonly processes = new Map<string, Running>();
  readonly servers = {} as Record<ServerName, Server>;
  readonly healthPorts = new Map<string, number>();
  /** What every process that was ever started has printed. */
  private readonly everStarted: Running[] = [];
  /** Added to each service's environment, such as the settings of a fast clock. */
  extraEnvironment: Record<string, string> = {};
  /** Further arguments and variables for one instance. */
  readonly overrides: Record<string, { args?: string[]; env?: Record<string, string> }> = {};
  /** The entry point of the services. */
  program = CLI;
  readonly secrets: Record<string, string>;
  readonly api: Api;

  private constructor(
    readonly folder: string,
    readonly services: Record<string, ComposeService>,
    readonly ports: Record<ServerName | 'api', number>,
  ) {
    this.secrets = parseEnv(readFileSync(join(folder, '.env'), 'utf8')) as Record<string, string>;
    this.api = new Api(`http://127.0.0.1:${ports.api}`, this.secrets.SUNKEEL_ADMIN_TOKEN);
  }

  /** Runs `init --demo` in the folder. `editSite` may then change the site file's text. */
  static async create(folder: string, editSite = (text: string) => text) {
    await initDeployment(folder);
    const [postgres, redis, mosquitto, api, ...spare] = await freePorts(10);
    const file = join(folder, 'site.yaml');
    const moved = new Map<string, number>();
    const site = readFileSync(file, 'utf8').replace(/host: simulator, port: (\d+)/g, (_, port) => {
      if (!moved.has(port)) moved.set(port, spare.pop()!);
      return `host: 127.0.0.1, port: ${moved.get(port)}`;
    });
    writeFileSync(file, editSite(site));
    const deployment = new Deployment(folder, composeServices(folder), {
      postgres,
      redis,
      mosquitto,
      api,
    });
    for (const name of Object.keys(SERVER_PORTS) as ServerName[]) {
      deployment.servers[name] = await serverFor({
        name,
        service: deployment.services[name],
        folder,
        port: deployment.ports[name],
      });
    }
    return deployment;
  }

  /** The names of the services that run Sunkeel's image. */
  get own(): string[] {
    return Object.keys(this.services).filter((name) =>
      this.services[name].image.startsWith('sunkeel'),
    );
  }

  get logs(): string {
    return this.everStarted.map(({ output }) => output).join('');
  }

  brokerUrl(account = 'sunkeel', password = this.secrets.MQTT_PASSWORD): string {
    return `mqtt://${account}:${password}@127.0.0.1:${this.ports.mosquitto}`;
  }

  environmentOf(name: string): Record<string, string> {
    const service = this.services[name];
    const mounts = mountsOf(this.folder, service);
    const local = (value: string) =>
      localPaths(value, mounts)
        .replace(
          /@(postgres|redis|mosquitto):\d+/,
          (_, server: ServerName) => `@127.0.0.1:${this.ports[server]}`,
        )
        .replace('0.0.0.0', '127.0.0.1');
    const env = Object.fromEntries(
      Object.entries(service.environment ?? {}).map(([key, value]) => [key, local(value)]),
    );
    if (env.SUNKEEL_HTTP_PORT) env.SUNKEEL_HTTP_PORT = String(this.ports.api);
    return { ...env, ...this.extraEnvironment };
  }

  /** `instance` names a further replica of the service. */
  async start(name: string, instance = name) {
    const { args = [], env: own } = this.overrides[instance] ?? {};
    mkdirSync(join(this.folder, 'volumes/state'), { recursive: true });
    const env = {
      ...this.environmentOf(name),
      ...own,
      SUNKEEL_HEALTH_PORT: String(await freePort()),
    };
    this.healthPorts.set(instance, Number(env.SUNKEEL_HEALTH_PORT));
    const running = new Running(
      process.execPath,
      [this.program, ...this.services[name].command!, ...args],
      {
        cwd: this.folder,
        env,
      },
    );
    this.processes.set(instance, running);
    this.everStarted.push(running);
    await running.prints(/"msg":"started"/);
  }

  async startServers() {
    await Promise.all(Object.values(this.servers).map((server) => server.start()));
  }

  /** The simulator comes last, so that its first cloud finds everything else ready. */
  async startServices() {
    await Promise.all(
      this.own.filter((name) => name !== 'simulator').map((name) => this.start(name)),
    );
    await this.start('simulator');
  }

  healthy() {
    return eventually(async () =>
      expect((await this.api.send('GET', '/health')).body).toMatchObject({ status: 'ok' }),
    );
  }

  /** Sends each service SIGTERM, and gives their exit statuses. */
  async stopServices(): Promise<Record<string, number | null>> {
    const statuses = await Promise.all(
      [...this.processes].map(async ([name, running]) => [name, await running.stop()]),
    );
    this.processes.clear();
    return Object.fromEntries(statuses);
  }

  async stop() {
    await this.stopServices();
    await Promise.all(Object.values(this.servers).map((server) => server.stop()));
  }
}
