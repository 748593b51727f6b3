import { isCapture, openInput } from '../files/file-format.js';
import { captureTracks } from './capture-tracks.js';
import { tableTrack, type TrackOptions } from './table-track.js';
import type { Track } from './track.js';

/** The C37.118 streams that a capture holds, or the one that a table or record of phasors makes. */
export async function openTracks(file: string, options: TrackOptions = {}): Promise<Track[]> {
  const { format } = await openInput(file);
  return isCapture(format) ? captureTracks(file, options) : [await tableTrack(file, options)];
}
