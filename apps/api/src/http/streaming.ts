import { once } from 'node:events';
import type { ServerResponse } from 'node:http';
import type { FastifyReply } from 'fastify';

const STALLED_AFTER_MS = 60_000;

/**
 * Sends chunks as fast as the client reads them, so memory stays flat. A failure or a stalled
 * client cuts the connection, so that half an answer cannot pass for a whole one.
 */
export async function streamTo(
  reply: FastifyReply,
  headers: Record<string, string>,
  produce: (closed: AbortSignal) => AsyncIterable<string>,
): Promise<void> {
  const response = reply.raw;
  const closing = new AbortController();
  response.once('close', () => closing.abort());
  try {
    for await (const chunk of produce(closing.signal)) {
      if (response.destroyed) return;
      // Until the first chunk, a failure can still be answered as a problem.
      if (!response.headersSent) begin(reply, headers);
      if (reply.request.method === 'HEAD') break;
      if (!response.write(chunk)) await drained(response, closing.signal);
    }
    response.end();
  } catch (error) {
    if (!response.headersSent) throw error;
    response.destroy();
    if (!closing.signal.aborted) throw error;
  }
}

function begin(reply: FastifyReply, headers: Record<string, string>): void {
  // The second header keeps nginx from holding the stream back.
  reply.headers({ 'cache-control': 'no-store', 'x-accel-buffering': 'no', ...headers }).hijack();
  for (const [name, value] of Object.entries(reply.getHeaders())) {
    if (value !== undefined) reply.raw.setHeader(name, value);
  }
  reply.raw.writeHead(200);
}

async function drained(response: ServerResponse, signal: AbortSignal): Promise<void> {
  const stalled = setTimeout(() => response.destroy(), STALLED_AFTER_MS);
  await once(response, 'drain', { signal }).finally(() => clearTimeout(stalled));
}
