import { counted, InputError } from '@sunkeel/contracts';

const EXAMPLES_SHOWN = 3;
const MOST_KINDS_SHOWN = 50;

/** Errors or warnings, grouped by kind so that thousands of one kind hide none of another. */
export class Messages {
  private readonly byKind = new Map<string, Set<string>>();

  /** Messages that differ only in their numbers and quoted names are of one kind. */
  add(where: string, message: string, kind = kindOf(message)): void {
    const texts = this.byKind.get(kind) ?? new Set();
    this.byKind.set(kind, texts.add(`${where}${message}`));
  }

  addAll(other: Messages): void {
    for (const [kind, texts] of other.byKind) for (const text of texts) this.add('', text, kind);
  }

  get count(): number {
    return [...this.byKind.values()].reduce((sum, texts) => sum + texts.size, 0);
  }

  /** The first few of each kind, and how many more it has. */
  lines(): string[] {
    const kinds = [...this.byKind.values()];
    const lines = kinds.slice(0, MOST_KINDS_SHOWN).flatMap((texts) => {
      if (texts.size <= EXAMPLES_SHOWN + 1) return [...texts];
      const more = (texts.size - EXAMPLES_SHOWN).toLocaleString('en-US');
      return [...[...texts].slice(0, EXAMPLES_SHOWN), `  and ${more} more of this kind`];
    });
    const hidden = kinds.length - MOST_KINDS_SHOWN;
    return hidden > 0 ? [...lines, `and ${counted(hidden, 'more kind')}`] : lines;
  }

  toError(file: string): InputError {
    const { count, byKind } = this;
    const kinds = byKind.size < count ? ` of ${counted(byKind.size, 'kind')}` : '';
    const heading = `${file} has ${counted(count, 'error')}${kinds}:`;
    return new InputError([heading, ...this.lines()].join('\n  '));
  }
}

export function kindOf(message: string): string {
  return message.replace(/"[^"]*"|-?\d[\d.,]*/g, '');
}

export interface MessageLog {
  errors: Messages;
  warnings: Messages;
}
