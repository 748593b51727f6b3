import { captureSource } from './capture/capture-source.js';
import type { Source } from './channels/source.js';
import { comtradeSource } from './comtrade/comtrade-source.js';
import { isCapture, openInput } from './files/file-format.js';
import type { ReadOptions } from './read-options.js';
import { tableSource } from './table/series.js';
import { openTable } from './table/table.js';

export async function openSource(path: string, options: ReadOptions): Promise<Source> {
  const input = await openInput(path);
  if (isCapture(input.format)) return captureSource(path, input.format, options);
  if (input.format === 'COMTRADE') return comtradeSource(input.file, options);
  return tableSource(await openTable(input, options));
}
