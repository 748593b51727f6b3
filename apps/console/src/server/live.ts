import { EventSourceParserStream } from 'eventsource-parser/stream';
import type { ClockView, LiveKind } from '@sunkeel/contracts';
import { withQuery } from '../state/address.js';
import { Store } from '../state/store.js';
import { request } from './client.js';
import { markOutdated } from './queries.js';

const RECONNECT_MS = 1000;
/** The feed sends the clock every second, so this long a silence means a dead connection. */
const SILENCE_MS = 8000;

export const connected = new Store(true);

/** The server's clock at its latest tick. The browser's clock may be wrong, and a simulation runs on its own. */
export const clock = new Store({ nowMs: 0, speed: 1 });

export function setClock({ now, speed }: ClockView): void {
  clock.set({ nowMs: Date.parse(now), speed });
}

/** Follows the live feed until `stop`. EventSource cannot send a token in a header. */
export async function followFeed(stop: AbortSignal): Promise<void> {
  const position = {};
  while (!stop.aborted) {
    // A browser's tabs share six connections to a host, so a hidden tab holds none.
    // Whatever the error, the remedy is to connect again.
    if (!document.hidden) await readFeed(position, stop).catch(() => {});
    if (!document.hidden && !stop.aborted) connected.set(false);
    await new Promise((resolve) => setTimeout(resolve, RECONNECT_MS));
  }
}

/** Reads one connection's messages until it ends, falls silent or the tab is hidden. */
async function readFeed(position: { after?: string }, stop: AbortSignal): Promise<void> {
  const connection = new AbortController();
  const close = (): void => connection.abort();
  let silence = setTimeout(close, SILENCE_MS);
  stop.addEventListener('abort', close, { signal: connection.signal });
  try {
    const { body } = await request(withQuery('/live', position), { signal: connection.signal });
    const messages = body!
      .pipeThrough(new TextDecoderStream())
      .pipeThrough(new EventSourceParserStream())
      .getReader();
    // The feed replays what was missed, but carries no samples, so the plots need reloading.
    if (position.after !== undefined) markOutdated('reset');
    while (!document.hidden) {
      const { value: message } = await messages.read();
      if (!message) return;
      clearTimeout(silence);
      silence = setTimeout(close, SILENCE_MS);
      position.after = message.id;
      if (message.event === 'clock') setClock(JSON.parse(message.data) as ClockView);
      else markOutdated(message.event as LiveKind | 'reset');
      connected.set(true);
    }
  } finally {
    clearTimeout(silence);
    close();
  }
}
