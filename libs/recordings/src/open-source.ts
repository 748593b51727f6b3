import { captureSource } from './capture/capture-source.js';
import type { Source } from './channels/source.js';
import { formatOf } from './file-format.js';
import type { ReadOptions } from './read-options.js';
import { tableSource } from './table/series.js';
import { openTable } from './table/table.js';

export async function openSource(file: string, options: ReadOptions): Promise<Source> {
  const format = await formatOf(file);
  if (format !== 'text') return captureSource(file, format, options);
  return tableSource(await openTable(file, options));
}
