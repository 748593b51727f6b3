import { useSyncExternalStore } from 'react';

/** A value outside React that components can subscribe to. */
export class Store<Value> {
  private readonly listeners = new Set<() => void>();

  constructor(public value: Value) {}

  set(value: Value): void {
    if (value === this.value) return;
    this.value = value;
    for (const listener of this.listeners) listener();
  }

  readonly subscribe = (listener: () => void): (() => void) => {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  };
}

export function useStore<Value>(store: Store<Value>): Value {
  return useSyncExternalStore(store.subscribe, () => store.value);
}

/** Kept in localStorage and shared by all tabs. Where storage is blocked, it lasts until a reload. */
export function persistedStore(name: string): Store<string | null> {
  const key = `sunkeel.${name}`;
  const store = new Store<string | null>(null);
  try {
    store.set(localStorage.getItem(key));
  } catch {
    return store;
  }
  store.subscribe(() => {
    if (store.value === null) localStorage.removeItem(key);
    else localStorage.setItem(key, store.value);
  });
  addEventListener('storage', (change) => {
    if (change.key === key) store.set(change.newValue);
  });
  return store;
}
