import { setMaxListeners } from 'node:events';
import { framesPerSecond } from '@sunkeel/c37118';
import { InputError, printable } from '@sunkeel/contracts';
import { listenOn } from '@sunkeel/platform';
import { PmuServer } from '@sunkeel/pmu-links';
import { openTracks, type Track } from '@sunkeel/recordings';
import { readOptionsOf } from './read-options.js';
import { type PlayOptions, playTrack } from './track-player.js';

const DEFAULT_PORT = 4712;
const ADDRESS_ERRORS = ['EADDRNOTAVAIL', 'EACCES', 'ENOTFOUND', 'EAI_AGAIN', 'ERR_SOCKET_BAD_PORT'];

export interface ReplayFlags extends PlayOptions {
  host: string;
  port?: number;
  idcode?: number;
  nominalHz?: '50' | '60';
}

function describe({ config, firstMs, lastMs }: Track, host: string, port: number): string {
  const address = `${host.includes(':') ? `[${host}]` : host}:${port}`;
  const rate = Number(framesPerSecond(config).toPrecision(4));
  const seconds = ((lastMs - firstMs) / 1000).toFixed(1);
  const stations = config.stations.map(({ name, phasors }) =>
    printable(`  ${name}: ${phasors.map((phasor) => phasor.name).join(', ')}`),
  );
  return [
    `Serving IDCODE ${config.idcode} on ${address}: ${seconds} s at ${rate} frames a second`,
    ...stations,
  ].join('\n');
}

/** Each stream gets a port of its own, counting up from the first. */
async function listen(
  tracks: Track[],
  flags: ReplayFlags,
  onStart: () => void,
  servers: PmuServer[],
): Promise<void> {
  const { host } = flags;
  for (const [i, { config }] of tracks.entries()) {
    const chosen = flags.port ? flags.port + i : flags.port;
    await listenOn({ chosen, preferred: DEFAULT_PORT + i }, async (port) => {
      servers.push(
        await PmuServer.listen({ config, host, port, onStart, header: 'Sunkeel replay' }),
      );
    }).catch((error: NodeJS.ErrnoException) => {
      if (!ADDRESS_ERRORS.includes(error.code ?? '')) throw error;
      throw new InputError(`Cannot listen there: ${error.message}. Check --host and --port.`);
    });
  }
}

export async function replay(file: string, flags: ReplayFlags): Promise<void> {
  // An empty host would listen on every interface.
  if (flags.host.trim() === '') throw new InputError('--host is empty. Give an address.');
  const nominalHz = flags.nominalHz && (flags.nominalHz === '50' ? 50 : 60);
  const tracks = await openTracks(file, {
    ...readOptionsOf(flags),
    idcode: flags.idcode,
    nominalHz,
  });
  const stopping = new AbortController();
  setMaxListeners(tracks.length + 1, stopping.signal);
  let begin = (): void => undefined;
  const begun = new Promise<void>((resolve) => (begin = resolve));
  const stop = (): void => {
    stopping.abort();
    begin();
  };
  const servers: PmuServer[] = [];
  process.once('SIGINT', stop).once('SIGTERM', stop);
  try {
    await listen(tracks, flags, begin, servers);
    const served = tracks.map((track, i) => describe(track, flags.host, servers[i].port));
    process.stdout.write(`${served.join('\n')}\n`);
    if (flags.speed !== 1 && !flags.keepTimes) {
      process.stderr.write(
        'warning: At this speed the stamps drift from the clock, and a live pdc will refuse them.\n',
      );
    }
    process.stderr.write('Waiting for a client to ask for data. Ctrl-C stops.\n');
    await begun;
    const startMs = Date.now();
    const sent = await Promise.all(
      tracks.map((track, i) =>
        playTrack({ track, tracks, server: servers[i] }, startMs, flags, stopping.signal),
      ),
    );
    process.stderr.write(`Frames played: ${sent.reduce((sum, count) => sum + count, 0)}\n`);
  } finally {
    stop();
    process.off('SIGINT', stop).off('SIGTERM', stop);
    await Promise.all(servers.map((server) => server.close()));
  }
}
