import { IGNORED_CLASSES, LIBRARY_CLASSES } from './vocabulary.js';

/** Where and when a statement ran. */
export interface Position {
  /** `file:line` */
  place: string;
  /** Rises with each statement. */
  order: number;
  /** The file whose folder paths start from. */
  base: string | null;
}

export interface Assignment extends Position {
  property: string;
  text: string;
}

/** An element or a library entry, with all that the script has assigned to it, in order. */
export interface Definition extends Position {
  kind: string;
  name: string;
  assignments: Assignment[];
  openTerminals: Set<number>;
}

export function isSnapshotMode(text: string): boolean {
  return /^s(n.*)?$/i.test(text);
}

export function isPartOfCircuit(kind: string): boolean {
  return !IGNORED_CLASSES.includes(kind) && !LIBRARY_CLASSES.includes(kind);
}
