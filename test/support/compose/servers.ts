import { once } from 'node:events';
import {
  chmodSync,
  chownSync,
  mkdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import pg from 'pg';
import {
  GenericContainer,
  getContainerRuntimeClient,
  type StartedTestContainer,
} from 'testcontainers';
import { type EmbeddedPostgres, startPostgres } from '@sunkeel/embedded';
import { eventually } from '../eventually.js';
import { Running } from '../process.js';
import { type ComposeService, localPaths, mountsOf } from './compose-file.js';

export const SERVER_PORTS = { postgres: 5432, redis: 6379, mosquitto: 1883 };
export type ServerName = keyof typeof SERVER_PORTS;

/** Postgres, Redis or Mosquitto, set up as docker-compose.yml says, on a loopback port that stays. */
export interface Server {
  start(): Promise<void>;
  stop(): Promise<void>;
  /** Call it while the server is stopped. */
  loseData(): void;
  /** Postgres only: suspends all its processes, or lets them go on. */
  freeze?(frozen: boolean): Promise<void> | void;
}

interface Setup {
  name: ServerName;
  service: ComposeService;
  folder: string;
  port: number;
}

/** What Docker 29 allows a container whose service sets no limit. */
const DEFAULT_OPEN_FILES = 1024;

/** A container where Docker answers, a local program otherwise. */
export async function serverFor(setup: Setup): Promise<Server> {
  const docker = await getContainerRuntimeClient().then(
    () => true,
    () => false,
  );
  if (docker) return container(setup);
  return setup.name === 'postgres' ? localPostgres(setup) : localProgram(setup);
}

function listening(port: number) {
  return eventually(async () => {
    const socket = connect(port, '127.0.0.1');
    await once(socket, 'connect').finally(() => socket.destroy());
  });
}

function container({ name, service, folder, port }: Setup): Server {
  const files = mountsOf(folder, service).filter(
    ([source]) => !source.startsWith(join(folder, 'volumes')),
  );
  const recipe = new GenericContainer(service.image)
    .withEnvironment(service.environment ?? {})
    .withBindMounts(files.map(([source, target]) => ({ source, target, mode: 'ro' })))
    .withExposedPorts({ container: SERVER_PORTS[name], host: port });
  const openFiles = service.ulimits?.nofile;
  if (openFiles) recipe.withUlimits({ nofile: { soft: openFiles, hard: openFiles } });
  if (service.command) recipe.withCommand(service.command);
  let started: StartedTestContainer | undefined;
  let stopped: Pick<StartedTestContainer, 'getId'> | undefined;
  const engine = async () => (await getContainerRuntimeClient()).container;
  return {
    async start() {
      if (stopped) await (await engine()).start((await engine()).getById(stopped.getId()));
      else started = await recipe.start();
      await listening(port);
    },
    async stop() {
      if (started)
        await (await engine()).stop((await engine()).getById(started.getId()), { timeout: 10_000 });
      stopped = started;
    },
    loseData: () => (stopped = undefined),
    async freeze(frozen) {
      await (await engine()).getById(started!.getId())[frozen ? 'pause' : 'unpause']();
    },
  };
}

/** It runs as `user` if one is given, which takes root. */
export function localProgram(
  { name, service, folder, port }: Setup,
  user?: { uid: number; gid: number },
): Server & { reload(): void } {
  const mounts = mountsOf(folder, service);
  const data = join(folder, 'volumes', name);
  let running: Running | undefined;
  return {
    async start() {
      mkdirSync(data, { recursive: true });
      if (user) chownSync(data, user.uid, user.gid);
      const [program, ...args] = service.command!.map((word) => localPaths(word, mounts));
      const n = args.findIndex((word) => word.endsWith('.conf'));
      const settings = localPaths(readFileSync(args[n], 'utf8'), mounts);
      const { mode } = statSync(args[n]);
      args[n] = join(folder, `${name}.local.conf`);
      writeFileSync(
        args[n],
        name === 'redis'
          ? `${settings}\nbind 127.0.0.1\nport ${port}\n`
          : `user root\n${settings.replace(/^listener 1883$/m, `listener ${port} 127.0.0.1`)}`,
      );
      chmodSync(args[n], mode);
      // A machine whose hard limit is lower keeps its own.
      const limit = `ulimit -Sn ${service.ulimits?.nofile ?? DEFAULT_OPEN_FILES}; exec "$@"`;
      running = new Running('sh', ['-c', limit, 'sh', program, ...args], user);
      await running.prints(/Ready to accept connections|mosquitto version \S+ running/);
    },
    reload: () => void running?.child.kill('SIGHUP'),
    stop: async () => void (await running?.stop()),
    loseData: () => rmSync(data, { recursive: true }),
  };
}

/** The binaries of the embedded stack are a plain Postgres of the image's major version. */
function localPostgres({ service, folder, port }: Setup): Server {
  const {
    POSTGRES_USER: user,
    POSTGRES_PASSWORD: password,
    POSTGRES_DB: database,
  } = service.environment!;
  const data = join(folder, 'volumes', 'postgres');
  let postgres: EmbeddedPostgres | undefined;
  return {
    async start() {
      mkdirSync(data, { recursive: true });
      writeFileSync(join(data, 'postgres-password'), password);
      postgres = await startPostgres(data, port);
      const client = new pg.Client(postgres.url);
      await client.connect();
      const { rowCount } = await client.query('SELECT FROM pg_database WHERE datname = $1', [
        database,
      ]);
      if (!rowCount) await client.query(`CREATE DATABASE ${database} OWNER ${user}`);
      await client.end();
    },
    async stop() {
      await postgres?.stop();
      postgres = undefined;
    },
    freeze(frozen) {
      const signal = frozen ? 'SIGSTOP' : 'SIGCONT';
      const [postmaster] = readFileSync(join(data, 'postgres/postmaster.pid'), 'utf8').split('\n');
      // It goes first, so that it starts no process after the list is made.
      process.kill(Number(postmaster), signal);
      const children = readFileSync(`/proc/${postmaster}/task/${postmaster}/children`, 'utf8');
      for (const pid of children.match(/\d+/g) ?? []) {
        try {
          process.kill(Number(pid), signal);
        } catch {
          // It has ended meanwhile.
        }
      }
    },
    loseData: () => rmSync(data, { recursive: true }),
  };
}
