import { isoTime } from './primitives.js';

/** As in `north:z1:20240717T141332Z`. It derives from content, so a repeat changes nothing. */
export function eventId(feeder: string, event: { zone: string; keyMs: number }): string {
  return `${feeder}:${event.zone}:${isoTime(event.keyMs).replace(/[-:]/g, '')}`;
}

export function commandId(der: string, sequence: number): string {
  return `${der}:${sequence}`;
}
