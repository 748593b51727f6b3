import { StreamDecoder, type StreamConfig } from '@sunkeel/c37118';
import { parseSite, type ZoneSample } from '@sunkeel/contracts';
import { Concentrator } from '../index.js';
import { rowOf, T0, zoneOf } from './streams.js';

interface Options {
  zones?: object[];
  concentration?: object;
  reportingSeconds?: number;
  pmu?: object;
  speed?: number;
  clockErrorMs?: number;
}

/** A concentrator under a clock that the test moves. By default each stream has its own zone. */
export function concentratorOf(streams: Record<string, StreamConfig>, options: Options = {}) {
  const { speed = 1, reportingSeconds } = options;
  const ids = Object.keys(streams);
  const site = parseSite({
    concentration: { aheadSeconds: 60, ...options.concentration },
    pmus: ids.map((id) => ({ id, host: '127.0.0.1', idcode: 1, ...options.pmu })),
    feeders: [
      {
        id: 'f',
        detection: { reportingSeconds },
        zones: options.zones ?? ids.map((id) => zoneOf(id)),
      },
    ],
  });
  const samples: ZoneSample[] = [];
  let wallMs = 0;
  const clock = {
    speed,
    /** How far it is ahead of the true time. */
    errorMs: options.clockErrorMs ?? 0,
    now: () => T0 + wallMs * speed + clock.errorMs,
    steadyMs: () => wallMs * speed,
  };
  const concentrator = new Concentrator(site, clock, (sample) => samples.push(sample));
  const input = (id: string) => concentrator.pmus.get(id)!;
  for (const id of ids) input(id).configure(streams[id]);
  concentrator.tick(0);
  return {
    concentrator,
    clock,
    samples,
    input,
    rows: (zone = 'a') => samples.filter((sample) => sample.zone === zone).map(rowOf),
    send(id: string, frames: Uint8Array[]) {
      const decoder = new StreamDecoder({ onData: (frame) => input(id).take(frame) });
      decoder.configure(streams[id]);
      for (const frame of frames) decoder.push(frame);
    },
    /** Wall time passes. With one long tick, the process stood still meanwhile. */
    pass(ms: number, tickMs = 20) {
      for (let left = ms; left > 0; left -= tickMs) concentrator.tick((wallMs += tickMs));
    },
  };
}
