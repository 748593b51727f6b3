import { persistedStore, Store } from './store.js';

const systemIsDark = matchMedia('(prefers-color-scheme: dark)');

/** `light`, `dark`, or null to follow the system. */
export const chosenTheme = persistedStore('theme');
export const theme = new Store<'light' | 'dark'>('light');

function apply(): void {
  const dark = chosenTheme.value === null ? systemIsDark.matches : chosenTheme.value === 'dark';
  document.documentElement.dataset.theme = dark ? 'dark' : 'light';
  theme.set(dark ? 'dark' : 'light');
}

chosenTheme.subscribe(apply);
systemIsDark.addEventListener('change', apply);
apply();
