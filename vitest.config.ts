import { defineConfig } from 'vitest/config';

const MINUTE_MS = 60_000;

/** `workers` files run at once. Projects with the same number share them. */
function suite(name: string, workers: number, minutes: number, include = `test/${name}`) {
  return {
    extends: true as const,
    test: {
      name,
      include: [`${include}/**/*.test.ts`],
      maxWorkers: workers,
      // Unit tests leave nothing running, so their files can share the modules that are loaded.
      isolate: name !== 'unit',
      sequence: { groupOrder: workers },
      testTimeout: minutes * MINUTE_MS,
      hookTimeout: minutes * MINUTE_MS,
    },
  };
}

export default defineConfig({
  resolve: { tsconfigPaths: true },
  test: {
    tags: [
      {
        name: 'slow',
        description:
          '`test:unit` leaves it out, and so does CI in the production and field suites.',
      },
    ],
    coverage: {
      include: ['{apps,libs}/*/src/**/*.{ts,tsx}'],
      exclude: ['**/testing/**'],
      reporter: ['text-summary', 'html'],
    },
    projects: [
      // Tests with servers spend much of their time waiting, so they outnumber the cores.
      suite('unit', 3, 2, '{apps,libs}'),
      suite('e2e', 3, 4),
      suite('production', 2, 4),
      suite('field', 1, 4),
      suite('faults', 1, 40),
      suite('install', 1, 10),
      suite('bench', 1, 20),
    ],
  },
});
