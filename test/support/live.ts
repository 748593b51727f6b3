import { expect } from 'vitest';
import type { Api } from './api.js';
import { eventually } from './eventually.js';

/** A client of the live feed, written from the server-sent events standard. */
export async function listenLive({ url, token }: Api, lastEventId?: string) {
  const hangUp = new AbortController();
  const response = await fetch(`${url}/api/v1/live`, {
    headers: {
      authorization: `Bearer ${token}`,
      ...(lastEventId && { 'last-event-id': lastEventId }),
    },
    signal: hangUp.signal,
  });
  expect(response.headers.get('content-type')).toBe('text/event-stream');
  const messages: { id: string; event: string; data: Record<string, unknown> }[] = [];
  const read = async () => {
    let [rest, fields] = ['', {} as Record<string, string>];
    for await (const text of response.body!.pipeThrough(new TextDecoderStream())) {
      const lines = (rest + text).split(/\r\n|\r|\n/);
      rest = lines.pop()!;
      for (const line of lines) {
        if (line) fields[line.split(':')[0]] = line.slice(line.indexOf(':') + 2);
        else messages.push({ id: fields.id, event: fields.event, data: JSON.parse(fields.data) });
        if (!line) fields = {};
      }
    }
  };
  const ended = read().catch(() => {});
  await eventually(() => expect(messages).not.toEqual([]));
  return {
    messages,
    ended,
    of: (kind: string) => messages.filter(({ event }) => event === kind).map(({ data }) => data),
    /** Gives the id to resume from. */
    async close() {
      hangUp.abort();
      await ended;
      return messages.at(-1)!.id;
    },
  };
}
