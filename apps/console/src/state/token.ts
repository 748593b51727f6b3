import { remembered, Store } from './store.js';

export const token = remembered('token');

/** Why the sign-in is shown, when a token was turned away. */
export const refusal = new Store<string | null>(null);

export function signIn(secret: string): void {
  // Anything else cannot be put in a header.
  if (!/^[!-~]+$/.test(secret)) return refusal.set('A token is printable ASCII without spaces.');
  refusal.set(null);
  token.set(secret);
}

/** A fragment never reaches a server. It is removed, so that the address can be shared. */
export function takeTokenFromAddress(): void {
  if (!location.hash.startsWith('#token=')) return;
  const given = new URLSearchParams(location.hash.slice(1).replaceAll('+', '%2B')).get('token');
  history.replaceState(null, '', location.pathname + location.search);
  signIn(given ?? '');
}
