import type { Part, Terminal } from '../flow/circuit.js';
import type { Assignment, Definition, Script } from './script.js';
import { DssError, numberOf } from './syntax.js';
import { CLASSES } from './vocabulary.js';

export type Handlers = Record<string, (text: string, assignment: Assignment) => unknown>;

/** What the builder of each class needs: the script, its settings, and a place for problems. */
export class Reader {
  frequencyHz = 60;
  earthModel = 'deri';
  loadFactor = 1;

  constructor(readonly script: Script) {}

  /** Replays a definition in order. A property with no handler is a problem, unless it is idle. */
  apply({ kind, name, assignments }: Definition, handlers: Handlers, afterEach?: () => void): void {
    for (const [n, assignment] of assignments.entries()) {
      const { property, text, place, order } = assignment;
      try {
        if (Object.hasOwn(handlers, property)) handlers[property](text, assignment);
        else if (property === 'basefreq') this.sameFrequency(text);
        else if (property !== 'enabled' && !CLASSES.get(kind)?.idle.has(property)) {
          throw new DssError('is not supported');
        }
      } catch (error) {
        if (!(error instanceof DssError)) throw error;
        const setting = `${property}=${text.slice(0, 40)}`;
        this.script.problems.push(`${place}: ${kind}.${name}: ${setting}: ${error.message}`);
      }
      if (assignments[n + 1]?.order !== order) afterEach?.();
    }
  }

  /** A library entry as it stood when the assignment named it. */
  entry(kind: string, name: string, { order }: Assignment): Definition {
    const found = this.script.definitions.get(`${kind}.${name.toLowerCase()}`);
    const assignments = found?.assignments.filter((each) => each.order < order) ?? [];
    if (found && assignments.length > 0) return { ...found, assignments };
    throw new DssError(`no ${kind} of that name is defined before it`);
  }

  sameFrequency(text: string): void {
    if (numberOf(text) !== this.frequencyHz) {
      throw new DssError(`differs from the circuit's ${this.frequencyHz} Hz`);
    }
  }
}

export function partOf({ kind, name, place }: Definition): Part {
  return { name, origin: `${place}: ${kind}.${name}` };
}

/** Handlers that store numbers under their properties' names. */
export function into(values: Record<string, number>, parse = numberOf): Handlers {
  return Object.fromEntries(
    Object.keys(values).map((key) => [key, (text: string) => (values[key] = parse(text))]),
  );
}

/** For a property of which only the values that change nothing are supported. */
export function only(pattern: RegExp): (text: string) => void {
  return (text) => {
    if (!pattern.test(text)) throw new DssError('is not supported');
  };
}

export const ONLY_NO = only(/^[nf]/i);
export const ONLY_ZERO = only(/^[0.\s,]+$/);

/** Nodes that the text leaves out are the phases in order, and then earth. */
export function terminalOf(text: string | undefined, phases: number, conductors: number): Terminal {
  if (text === undefined) throw new DssError('a bus is missing');
  const [bus, ...given] = text.toLowerCase().split('.');
  if (bus === '' || given.some((node) => !/^\d+$/.test(node))) {
    throw new DssError(`"${text}" must be a bus and node numbers, as in 632.1.2`);
  }
  const nodes = Array.from({ length: conductors }, (_, n) =>
    n < given.length ? Number(given[n]) : n < phases ? n + 1 : 0,
  );
  return { bus, nodes };
}
