import { wordsOf } from './units.js';

/** A name without case, spaces or punctuation. */
export function bareName(name: string): string {
  return wordsOf(name).replaceAll(' ', '');
}

/**
 * The items that a user's spelling means: the exact ones if there are any, else those that differ
 * in case, else in punctuation too.
 */
export function named<T>(items: T[], wanted: string, namesOf: (item: T) => string[]): T[] {
  const spellings = [(name: string) => name, (name: string) => name.toLowerCase(), bareName];
  for (const spell of spellings) {
    const target = spell(wanted.trim());
    const found = items.filter((item) => namesOf(item).some((name) => spell(name) === target));
    if (target !== '' && found.length > 0) return found;
  }
  return [];
}

/** Numbers the repeats: "V", "V (2)". */
export function distinct(names: string[]): string[] {
  const taken = new Set<string>();
  const nextNumber = new Map<string, number>();
  return names.map((name) => {
    let candidate = name;
    let number = nextNumber.get(name) ?? 2;
    while (taken.has(candidate)) candidate = `${name} (${number++})`;
    nextNumber.set(name, number);
    taken.add(candidate);
    return candidate;
  });
}

/** A label with each run of spaces of any kind as one space, and without invisible characters. */
export function cleanLabel(text: string): string {
  if (/^[!-~]*$/.test(text)) return text;
  return text
    .normalize('NFC')
    .replace(/[\u00ad\u200b\u200e\u200f\u2060\ufeff]/g, '')
    .replace(/\s+/g, ' ')
    .trim();
}
