import { InputError } from '@sunkeel/contracts';
import type { InputFile } from '../files/input-file.js';
import { readSheets, type Sheet } from '../files/workbook.js';
import { named } from '../names.js';
import type { ReadOptions } from '../read-options.js';
import { listed, quoted } from '../wording.js';
import { readLayout } from './layout.js';
import { findTimeColumns } from './time-columns.js';

async function holdsTimeSeries(sheet: Sheet, options: ReadOptions): Promise<boolean> {
  try {
    const layout = await readLayout(sheet, { ...options, onWarning: undefined });
    findTimeColumns(layout);
    return layout.sample.length > 1 && layout.columns.some(({ kind }) => kind === 'number');
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

/** The sheet that --sheet names, or else the only visible one that holds times and numbers. */
export async function chooseSheet(file: InputFile, options: ReadOptions): Promise<Sheet> {
  const sheets = await readSheets(file);
  const namesOf = (some: Sheet[]): string => listed(some.map(({ name }) => name));
  if (sheets.length === 0) throw new InputError(`${file.name} has no rows.`);
  if (options.sheet !== undefined) {
    const found = named(sheets, options.sheet, ({ name }) => [name]);
    if (found.length === 1) return found[0];
    throw new InputError(
      `--sheet: ${file.name} has no sheet ${quoted(options.sheet)} with rows. It has ${namesOf(sheets)}.`,
    );
  }
  const visible = sheets.some(({ isHidden }) => !isHidden)
    ? sheets.filter((one) => !one.isHidden)
    : sheets;
  if (visible.length === 1) return visible[0];
  const tables: Sheet[] = [];
  for (const sheet of visible) if (await holdsTimeSeries(sheet, options)) tables.push(sheet);
  if (tables.length !== 1) {
    const choices = namesOf(tables.length > 0 ? tables : visible);
    throw new InputError(`${file.name} has several sheets: ${choices}. Choose with --sheet NAME.`);
  }
  options.onWarning?.(`The sheet ${quoted(tables[0].name)} was read. --sheet names another.`);
  return tables[0];
}
