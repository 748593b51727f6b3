import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import type { Uplot } from '@sunkeel/study';

export async function readUplot(): Promise<Uplot> {
  const { resolve } = createRequire(import.meta.url);
  const [script, style] = await Promise.all(
    ['uPlot.iife.min.js', 'uPlot.min.css'].map((name) =>
      readFile(resolve(`uplot/dist/${name}`), 'utf8'),
    ),
  );
  return { script, style };
}
