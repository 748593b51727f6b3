import { createRequire } from 'node:module';
import type { SingleBar } from 'cli-progress';
import type { ReadOptions } from '@sunkeel/recordings';
import { warn } from '../printing.js';

/** A pass that ends sooner needs no bar. */
const QUIET_MS = 300;

export function startBar(label: string, total: number, done: number): SingleBar {
  const library = createRequire(import.meta.url)('cli-progress') as typeof import('cli-progress');
  const bar = new library.SingleBar(
    {
      format: `${label} {bar} {percentage}% ({eta_formatted} left)`,
      stream: process.stderr,
      clearOnComplete: true,
      linewrap: true,
    },
    library.Presets.shades_classic,
  );
  bar.start(total, done);
  return bar;
}

/** Prints each warning once and, on a terminal, a bar for each long pass over a file. */
export function terminalReporter(): Required<Pick<ReadOptions, 'onWarning' | 'onProgress'>> {
  const warned = new Set<string>();
  let bar: SingleBar | undefined;
  let passStartMs: number | undefined;
  const clearBar = (): void => {
    bar?.stop();
    bar = undefined;
  };
  return {
    onWarning(message) {
      if (warned.has(message)) return;
      warned.add(message);
      clearBar();
      warn(`warning: ${message}`);
    },
    onProgress(bytesRead, totalBytes) {
      if (!process.stderr.isTTY) return;
      if (bytesRead >= totalBytes) {
        passStartMs = undefined;
        return clearBar();
      }
      passStartMs ??= performance.now();
      if (performance.now() - passStartMs < QUIET_MS) return;
      bar ??= startBar('Reading', totalBytes, bytesRead);
      bar.update(bytesRead);
    },
  };
}
