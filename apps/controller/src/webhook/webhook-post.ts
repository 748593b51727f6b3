import { createHmac } from 'node:crypto';

export const ANSWER_SECONDS = 10;

/**
 * Posts the JSON. Gives null once it is accepted, and else the cause. The cause is only a status
 * or an error's code, since an error's own words can quote the URL, which is often a secret.
 */
export async function postWebhook(
  address: string,
  secret: string | undefined,
  body: string,
  stopping: AbortSignal,
): Promise<string | null> {
  try {
    const url = new URL(address);
    const headers = new Headers({ 'content-type': 'application/json' });
    if (url.username || url.password) {
      const login = decodeURIComponent(`${url.username}:${url.password}`);
      headers.set('authorization', `Basic ${Buffer.from(login).toString('base64')}`);
      url.username = url.password = '';
    }
    if (secret !== undefined) {
      const digest = createHmac('sha256', secret).update(body).digest('hex');
      headers.set('x-sunkeel-signature', `sha256=${digest}`);
    }
    const response = await withDeadline(stopping, (signal) =>
      fetch(url, { method: 'POST', headers, body, redirect: 'manual', signal }),
    );
    await response.body?.cancel();
    return response.ok ? null : `HTTP ${response.status}`;
  } catch (error) {
    const { name, cause } = error as Error & { cause?: { code?: string } };
    return name === 'AbortError' ? 'no answer' : (cause?.code ?? name);
  }
}

async function withDeadline(
  stopping: AbortSignal,
  send: (signal: AbortSignal) => Promise<Response>,
): Promise<Response> {
  const attempt = new AbortController();
  const abort = (): void => attempt.abort();
  const timer = setTimeout(abort, ANSWER_SECONDS * 1000);
  stopping.addEventListener('abort', abort);
  try {
    return await send(attempt.signal);
  } finally {
    clearTimeout(timer);
    stopping.removeEventListener('abort', abort);
  }
}
