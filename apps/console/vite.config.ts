import { defineConfig } from 'vite';

export default defineConfig({
  build: {
    outDir: '../../dist/console',
    emptyOutDir: true,
    // TanStack Query's "use client" matters only where pages are rendered on a server.
    rolldownOptions: { checks: { moduleLevelDirective: false } },
  },
});
