import { persistedStore, Store } from './store.js';

export const token = persistedStore('token');

/** Why the sign-in is shown, if a token was refused. */
export const signInError = new Store<string | null>(null);

export function signIn(secret: string): void {
  // Anything else cannot be put in a header.
  if (!/^[!-~]+$/.test(secret))
    return signInError.set('A token is printable ASCII without spaces.');
  signInError.set(null);
  token.set(secret);
}

/** A fragment never reaches a server. It is removed, so that the address can be shared. */
export function takeTokenFromAddress(): void {
  if (!location.hash.startsWith('#token=')) return;
  const given = new URLSearchParams(location.hash.slice(1).replaceAll('+', '%2B')).get('token');
  history.replaceState(null, '', location.pathname + location.search);
  signIn(given ?? '');
}
