import { formatOf } from '../file-format.js';
import { captureTracks } from './capture-tracks.js';
import { tableTrack, type TrackOptions } from './table-track.js';
import type { Track } from './track.js';

/** The C37.118 streams that a capture holds, or the one that a phasor table makes. */
export async function openTracks(file: string, options: TrackOptions = {}): Promise<Track[]> {
  const isTable = (await formatOf(file)) === 'text';
  return isTable ? [await tableTrack(file, options)] : captureTracks(file, options);
}
