import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { encodeData, framesPerSecond, frameTime, TIME_FLAGS } from '@sunkeel/c37118';
import type { PmuServer } from '@sunkeel/pmu-links';
import type { Track } from '@sunkeel/recordings';

const MAX_BACKLOG_BYTES = 1 << 20;
const BACKLOG_POLL_MS = 10;
const MAX_SLEEP_MS = 60_000;

export interface PlayOptions {
  speed: number;
  loop?: boolean;
  keepTimes?: boolean;
}

function periodMsOf({ config }: Track): number {
  return 1000 / (framesPerSecond(config) || 1);
}

/** Where a lap starts and how long it is. Streams recorded together share it, and so stay aligned. */
function lapOf(
  track: Track,
  tracks: Track[],
): { firstMs: number; lengthMs: number; gridMs: number } {
  const together = tracks.filter(
    ({ firstMs, lastMs }) => firstMs <= track.lastMs && lastMs >= track.firstMs,
  );
  const periods = together.map(periodMsOf);
  const firstMs = Math.min(...together.map((one) => one.firstMs));
  const endMs = Math.max(...together.map((one) => one.lastMs + periodMsOf(one)));
  const gridMs = Math.max(1000, ...periods);
  const stepMs = new Set(periods).size === 1 ? periods[0] : gridMs;
  return { firstMs, gridMs, lengthMs: Math.ceil((endMs - firstMs) / stepMs - 0.01) * stepMs };
}

/** Sends a track's frames as they fall due, from the wall-clock time `startMs`. Returns how many. */
export async function playTrack(
  { track, tracks, server }: { track: Track; tracks: Track[]; server: PmuServer },
  startMs: number,
  { speed, loop, keepTimes }: PlayOptions,
  signal: AbortSignal,
): Promise<number> {
  const { firstMs, lengthMs, gridMs } = lapOf(track, tracks);
  // A shift by whole seconds keeps each frame at a valid reporting time, and its angles correct.
  const shiftMs = Math.ceil((startMs - firstMs) / gridMs) * gridMs;
  const firstDueMs =
    performance.now() + (keepTimes ? 0 : firstMs + shiftMs - Date.now()) / Math.max(1, speed);
  let config = track.config;
  let sent = 0;
  for (let lap = 0; lap === 0 || loop; lap++) {
    for await (const frames of track.frames()) {
      await nextTurn();
      for (const frame of frames) {
        const timeMs = frame.timeMs + lap * lengthMs;
        const dueMs = firstDueMs + (timeMs - firstMs) / speed;
        while (
          !signal.aborted &&
          (performance.now() < dueMs || server.backlogBytes > MAX_BACKLOG_BYTES)
        ) {
          const waitMs = dueMs - performance.now();
          const sleepMs = waitMs > 0 ? Math.min(waitMs, MAX_SLEEP_MS) : BACKLOG_POLL_MS;
          await sleep(sleepMs, undefined, { signal }).catch(() => undefined);
        }
        if (signal.aborted) return sent;
        if (frame.config !== config && !isDeepStrictEqual(frame.config, config)) {
          server.reconfigure(frame.config);
        }
        config = frame.config;
        const timeFlags = (frame.stamp.timeFlags ?? 0) & TIME_FLAGS.clockCode;
        const stamp = keepTimes
          ? frame.stamp
          : { ...frameTime(timeMs + shiftMs, config.timeBase), timeFlags };
        server.send(encodeData(config, stamp, frame.readings));
        sent++;
      }
    }
  }
  return sent;
}
