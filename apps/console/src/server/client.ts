import type { OrderAnswer, Page, ProblemBody } from '@sunkeel/contracts';
import { type UrlParameters, withQuery } from '../state/address.js';
import { signInError, token } from '../state/token.js';

const TIMEOUT_MS = 30_000;

/** Rejects with a message that can be shown. If the token is refused, it also signs out. */
export async function request(path: string, init: RequestInit = {}): Promise<Response> {
  const sent = token.value;
  const response = await fetch(`/api/v1${path}`, {
    ...init,
    cache: 'no-store',
    headers: { authorization: `Bearer ${sent}` },
  }).catch(() => {
    throw new Error('The server cannot be reached.');
  });
  if (response.status === 401 && token.value === sent) {
    signInError.set('That token is not valid, or has been revoked.');
    token.set(null);
  }
  const type = response.headers.get('content-type') ?? '';
  // A degraded /health is a 503 with a plain JSON answer.
  if (response.ok || (path === '/health' && type.startsWith('application/json'))) return response;
  const problem = type.includes('problem+json') ? ((await response.json()) as ProblemBody) : null;
  throw new Error(problem?.detail ?? `The server answered with status ${response.status}.`);
}

export async function get<Body>(path: string, parameters: UrlParameters = {}): Promise<Body> {
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  return (await request(withQuery(path, parameters), { signal })).json() as Promise<Body>;
}

export async function items<Item>(path: string, parameters: UrlParameters = {}): Promise<Item[]> {
  return (await get<Page<Item>>(path, parameters)).items;
}

/** Gives the answer's notice, if it has one. */
export async function send(
  method: 'PUT' | 'DELETE',
  path: string,
  body: object,
): Promise<string | null> {
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  const response = await request(path, { method, body: JSON.stringify(body), signal });
  return response.status === 204
    ? null
    : (((await response.json()) as Partial<OrderAnswer>).notice ?? null);
}

/** A plain link would need the token in its address. */
export async function download(file: string, parameters: UrlParameters): Promise<void> {
  const response = await request(withQuery(`/${file}`, parameters));
  const href = URL.createObjectURL(await response.blob());
  const name = /filename="(.+)"/.exec(response.headers.get('content-disposition') ?? '')?.[1];
  Object.assign(document.createElement('a'), { href, download: name ?? file }).click();
  setTimeout(() => URL.revokeObjectURL(href), TIMEOUT_MS);
}
