import type { Source } from './channels/source.js';
import { firstBytes } from './file-bytes.js';
import type { ReadOptions } from './read-options.js';
import { tableSource } from './table/series.js';
import { openTable } from './table/table.js';
import { refuseOtherFormats } from './table/text.js';

export async function openSource(file: string, options: ReadOptions): Promise<Source> {
  refuseOtherFormats(file, await firstBytes(file));
  return tableSource(await openTable(file, options));
}
