import type { DataFrame } from '@sunkeel/c37118';
import { InputError } from '@sunkeel/contracts';
import { captureFrames } from '../capture/capture-frames.js';
import type { ReadOptions } from '../read-options.js';
import { type PlayedFrame, ReplayTime, type Track } from './track.js';

const MAX_TRACKS = 64;

function keyOf(frame: DataFrame, device: string): string {
  return `${device} ${frame.idcode}`;
}

function framesOf(file: string, key: string): AsyncIterable<PlayedFrame[]> {
  const replayTime = new ReplayTime();
  return captureFrames(file, {}, (frame, device) => {
    if (keyOf(frame, device) !== key) return undefined;
    const { config, soc, fracsec, timeFlags } = frame;
    const timeMs = replayTime.next(frame.timeMs);
    return { config, stamp: { soc, fracsec, timeFlags }, timeMs, readings: frame.readings() };
  });
}

/** The streams of a capture, or those with one IDCODE. */
export async function captureTracks(
  file: string,
  options: ReadOptions & { idcode?: number },
): Promise<Track[]> {
  const tracks = new Map<string, Track & { replayTime: ReplayTime }>();
  const idcodes = new Set<number>();
  const heads = captureFrames(file, options, (frame, device) => ({
    key: keyOf(frame, device),
    config: frame.config,
    timeMs: frame.timeMs,
  }));
  for await (const batch of heads) {
    for (const { key, config, timeMs } of batch) {
      idcodes.add(config.idcode);
      if (config.idcode !== (options.idcode ?? config.idcode)) continue;
      const track = tracks.get(key) ?? {
        config,
        firstMs: timeMs,
        lastMs: timeMs,
        replayTime: new ReplayTime(),
        frames: () => framesOf(file, key),
      };
      track.lastMs = Math.max(track.lastMs, track.replayTime.next(timeMs));
      if (tracks.set(key, track).size > MAX_TRACKS) {
        throw new InputError(
          `${file} has more than ${MAX_TRACKS} streams. Choose one with --idcode.`,
        );
      }
    }
  }
  if (tracks.size > 0) return [...tracks.values()];
  if (idcodes.size === 0) throw new InputError(`${file} has no data frame.`);
  throw new InputError(
    `${file} has no stream ${options.idcode}. It has ${[...idcodes].join(', ')}.`,
  );
}
