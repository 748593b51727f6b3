import { Store, useStore } from './store.js';

/** Query parameters. One that is null, undefined or empty is left out. */
export type UrlParameters = Record<string, string | number | null | undefined>;

const address = new Store(location.pathname + location.search);
addEventListener('popstate', () => address.set(location.pathname + location.search));

export function withQuery(path: string, parameters: UrlParameters): string {
  const given = Object.entries(parameters).filter(([, value]) => (value ?? '') !== '');
  const query = new URLSearchParams(given.map(([name, value]) => [name, String(value)]));
  return given.length === 0 ? path : `${path}?${query.toString().replaceAll('%3A', ':')}`;
}

export function navigate(to: string, replace = false): void {
  const samePath = to.split('?')[0] === location.pathname;
  history[replace ? 'replaceState' : 'pushState'](null, '', to);
  address.set(to);
  if (!samePath) scrollTo(0, 0);
}

/** Changes some parameters of the present address. */
export function updateAddress(changes: UrlParameters, replace = false): void {
  const present = Object.fromEntries(new URLSearchParams(location.search));
  navigate(withQuery(location.pathname, { ...present, ...changes }), replace);
}

export function useAddress(): { path: string; query: Partial<Record<string, string>> } {
  useStore(address);
  const query = Object.fromEntries(new URLSearchParams(location.search));
  return { path: location.pathname, query };
}

export function eventAddress(id: string): string {
  return `/events/${encodeURIComponent(id).replaceAll('%3A', ':')}`;
}

export function findingAddress(id: string): string {
  return `/diagnostics/${encodeURIComponent(id)}`;
}
