import type { InputFile } from '../files/input-file.js';
import { type ReadOptions, withoutProgress } from '../read-options.js';
import { fileLines, SPACES, splitCells } from './records.js';

const SAMPLE_LINES = 400;
const SAMPLE_CHARACTERS = 1 << 20;
/** Commas also turn up inside numbers and spaces inside stamps, so they come last. */
const CANDIDATES = ['\t', ';', '|', ',', SPACES];

async function sampleLines(file: InputFile, options: ReadOptions): Promise<string[]> {
  const sample: string[] = [];
  let characters = 0;
  for await (const lines of fileLines(file, withoutProgress(options))) {
    for (const line of lines) {
      if (line.trim() === '' || /^\s*(#|```)/.test(line)) continue;
      sample.push(line);
      characters += line.length;
      if (sample.length >= SAMPLE_LINES || characters >= SAMPLE_CHARACTERS) return sample;
    }
  }
  return sample;
}

/** The separator that Excel's `sep=` line names, or else the first that splits most rows. */
export async function findDelimiter(file: InputFile, options: ReadOptions): Promise<string> {
  if (options.delimiter) return options.delimiter;
  const lines = await sampleLines(file, options);
  const declared = /^"?sep=(.)"?$/i.exec(lines[0] ?? '');
  if (declared) return declared[1];
  const body = lines.slice(Math.floor(lines.length / 2));
  const splitsMost = (delimiter: string): boolean =>
    body.filter((line) => (splitCells(line, delimiter)?.length ?? 0) > 1).length * 2 >= body.length;
  return CANDIDATES.find(splitsMost) ?? ',';
}
