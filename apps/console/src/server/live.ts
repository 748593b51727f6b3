import type { ClockView, LiveKind } from '@sunkeel/contracts';
import { withQuery } from '../state/address.js';
import { Store } from '../state/store.js';
import { request } from './client.js';

const RECONNECT_MS = 1000;
/** The feed ticks every second. */
const SILENCE_MS = 8000;

export const connected = new Store(true);

/** The server's clock at its latest tick. The browser's own says nothing of event time. */
export const clock = new Store({ nowMs: 0, speed: 1 });

/** The latest news. After a `reset`, anything may have changed. */
export const news = new Store<{ kind: LiveKind | 'reset' }>({ kind: 'reset' });

export function setClock({ now, speed }: ClockView): void {
  clock.set({ nowMs: Date.parse(now), speed });
}

/** Follows the live feed until `stop`. EventSource cannot send a token in a header. */
export async function followFeed(stop: AbortSignal): Promise<void> {
  let after: string | undefined;
  while (!stop.aborted) {
    const attempt = new AbortController();
    const hangUp = (): void => attempt.abort();
    let silence = setTimeout(hangUp, SILENCE_MS);
    stop.addEventListener('abort', hangUp);
    try {
      // A browser has six connections to a host for all its tabs, so a hidden tab gives its up.
      if (!document.hidden) {
        const { body } = await request(withQuery('/live', { after }), { signal: attempt.signal });
        // Samples are not in the feed, and plots have missed those of the time away.
        let resumed = after !== undefined;
        for await (const { id, event, data } of messagesOf(body!)) {
          clearTimeout(silence);
          silence = setTimeout(hangUp, SILENCE_MS);
          after = id;
          if (event === 'clock') setClock(JSON.parse(data) as ClockView);
          else news.set({ kind: event as LiveKind | 'reset' });
          if (resumed) news.set({ kind: 'reset' });
          resumed = false;
          connected.set(true);
          if (document.hidden) break;
        }
      }
    } catch {
      // Whatever ended it, the remedy is to connect again.
    }
    hangUp();
    clearTimeout(silence);
    stop.removeEventListener('abort', hangUp);
    if (!document.hidden && !stop.aborted) connected.set(false);
    await new Promise((resolve) => setTimeout(resolve, RECONNECT_MS));
  }
}

async function* messagesOf(
  body: ReadableStream<Uint8Array>,
): AsyncGenerator<Record<string, string>> {
  const reader = body.getReader();
  const decoder = new TextDecoder();
  let rest = '';
  for (let part = await reader.read(); !part.done; part = await reader.read()) {
    const blocks = (rest + decoder.decode(part.value, { stream: true })).split('\n\n');
    rest = blocks.pop()!;
    for (const block of blocks) {
      const fields = [...block.matchAll(/(\w+): ([^\n]*)/g)];
      yield Object.fromEntries(fields.map(([, name, value]) => [name, value]));
    }
  }
}
