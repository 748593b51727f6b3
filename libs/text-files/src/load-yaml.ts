import { type Document, isNode, LineCounter, parseDocument, visit } from 'yaml';
import { ConfigError, InputError, messageOf, type Problem } from '@sunkeel/contracts';
import { readText } from './read-text.js';

/** Large sites repeat an anchor for each zone. */
const MAX_ALIASES = 100_000;

const SLIPS: [RegExp, string][] = [
  [/^ *\t+ *[^\s#]/m, 'is indented with a tab. YAML takes only spaces'],
  [/^[^#\n]*\u00a0/m, 'has a non-breaking space. Type an ordinary one'],
  [/^```/m, 'is a Markdown fence. Remove it'],
];

/** Reads a YAML file through `parse`. Its error lists every problem, with the path and the line. */
export function loadYaml<Value>(
  file: string,
  parse: (document: unknown) => Value,
  adviceIfEmpty = '',
): Value {
  const lines = new LineCounter();
  const text = readText(file);
  const document = parseDocument(text, {
    lineCounter: lines,
    merge: true,
    prettyErrors: false,
  });
  const at = (offset: number, message: string): Problem => ({
    path: [],
    message: `line ${lines.linePos(offset).line}: ${message}`,
  });

  // One such slip makes many errors, none of which names it.
  const slips = SLIPS.flatMap(([pattern, message]) => {
    const found = document.errors.length > 0 && pattern.exec(text);
    return found ? [at(found.index, message)] : [];
  });
  const unreadable =
    slips.length > 0 ? slips : document.errors.map(({ pos, message }) => at(pos[0], message));
  visit(document, {
    Scalar: (_, { value, range }) => {
      if (String(value).includes('\uFFFD'))
        unreadable.push(at(range?.[0] ?? 0, 'is not UTF-8. Save the file as UTF-8'));
    },
  });
  if (unreadable.length > 0) throw new ConfigError(file, unreadable);
  if (document.contents === null) throw new InputError(`${file} is empty.${adviceIfEmpty}`);

  try {
    return parse(document.toJS({ maxAliasCount: MAX_ALIASES }));
  } catch (error) {
    if (!(error instanceof ConfigError)) throw new InputError(`${file}: ${messageOf(error)}`);
    const placed = error.problems.map(({ path, message }) => ({
      path,
      message,
      line: lines.linePos(offsetOf(document, path)).line,
    }));
    throw new ConfigError(
      file,
      placed
        .sort((a, b) => a.line - b.line)
        .map(({ path, message, line }) => ({ path, message: `${message} (line ${line})` })),
    );
  }
}

/** Where the value stands or, if it is missing, the nearest thing around it. */
function offsetOf(document: Document, path: Problem['path']): number {
  for (let depth = path.length; depth > 0; depth--) {
    const node = document.getIn(path.slice(0, depth), true);
    if (isNode(node) && node.range) return node.range[0];
  }
  return 0;
}
