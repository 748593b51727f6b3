import { defineConfig } from 'vitest/config';

const MINUTE_MS = 60_000;

/** Suites that start servers or measure speed take one file at a time, so none starves another. */
function serialSuite(name: string, timeoutMs: number) {
  return {
    extends: true as const,
    test: {
      name,
      include: [`test/${name}/**/*.test.ts`],
      fileParallelism: false,
      testTimeout: timeoutMs,
      hookTimeout: timeoutMs,
    },
  };
}

export default defineConfig({
  resolve: { tsconfigPaths: true },
  test: {
    projects: [
      {
        extends: true,
        test: {
          name: 'unit',
          include: ['{apps,libs}/**/*.test.ts'],
          testTimeout: MINUTE_MS,
          hookTimeout: MINUTE_MS,
        },
      },
      serialSuite('e2e', 3 * MINUTE_MS),
      serialSuite('production', 3 * MINUTE_MS),
      serialSuite('field', 3 * MINUTE_MS),
      serialSuite('faults', 40 * MINUTE_MS),
      serialSuite('install', 10 * MINUTE_MS),
      serialSuite('bench', 20 * MINUTE_MS),
    ],
  },
});
