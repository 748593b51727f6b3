import { InputError } from '@sunkeel/contracts';
import type { PhaseChoice } from '../controls/settings.js';
import { OPEN_END, type Part, type Terminal } from '../flow/circuit.js';
import { kindOf, Messages } from '../flow/messages.js';
import type { Assignment, Definition } from './definition.js';
import type { Script } from './script.js';
import { choiceOf, countOf, DssError, flagOf, numberOf } from './syntax.js';
import { CLASSES } from './vocabulary.js';

export type Handlers = Record<string, (text: string, assignment: Assignment) => unknown>;

/** What the builder of each class needs: the script, its settings, and a place for messages. */
export class Reader {
  readonly errors = new Messages();
  readonly warnings = new Messages();
  frequencyHz = 60;
  loadFactor = 1;
  generatorFactor = 1;
  private readonly built = new Map<string, unknown>();

  constructor(readonly script: Script) {}

  /**
   * Replays a definition in order, and calls `afterStatement` where OpenDSS recalculates it.
   * A property with no handler is an error, unless it cannot change a power flow.
   */
  apply(definition: Definition, handlers: Handlers, afterStatement?: () => void): void {
    const { kind, name, assignments } = definition;
    const vocabulary = CLASSES.get(kind);
    for (const [n, assignment] of assignments.entries()) {
      const { property, text, place, order } = assignment;
      const passedOver =
        property === 'enabled' ||
        vocabulary?.complete === false ||
        vocabulary?.ignored.has(property);
      try {
        if (Object.hasOwn(handlers, property)) handlers[property](text, assignment);
        else if (!passedOver && property === 'basefreq') this.sameFrequency(text);
        else if (!passedOver) throw new DssError('is not supported');
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        const where = `${place}: ${kind}.${name}: ${property}=${text.slice(0, 40)}: `;
        this.errors.add(where, error.message, `${kind} ${property} ${kindOf(error.message)}`);
      }
      if (assignments[n + 1]?.order !== order) afterStatement?.();
    }
  }

  warn(definition: Definition, message: string): void {
    this.warnings.add(`${partOf(definition).origin}: `, message);
  }

  /** A library entry as it stood when the assignment named it. */
  entry(kind: string, name: string, { order }: Assignment): Definition {
    const found = this.script.definitions.get(`${kind}.${name.toLowerCase()}`);
    const assignments = found?.assignments.filter((each) => each.order < order) ?? [];
    if (found && assignments.length > 0) return { ...found, assignments };
    throw new DssError(`no ${kind} of that name is defined before it`);
  }

  /** Builds a library entry once for all the elements that name it. `variant` tells uses apart. */
  shared<Built>({ kind, name, assignments }: Definition, build: () => Built, variant = ''): Built {
    const key = `${kind}.${name} ${assignments.length} ${variant}`;
    if (!this.built.has(key)) this.built.set(key, build());
    return this.built.get(key) as Built;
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

export function isEnabled({ assignments }: Definition): boolean {
  const switched = assignments.findLast(({ property }) => property === 'enabled');
  return !switched || flagOf(switched.text);
}

/** Handlers that store values under their properties' names. */
export function into<Value>(
  values: Record<string, Value>,
  parse: (text: string) => Value,
): Handlers {
  const handlers: Handlers = {};
  for (const key of Object.keys(values)) handlers[key] = (text) => (values[key] = parse(text));
  return handlers;
}

export const lowerCase = (text: string): string => text.toLowerCase();

export function phaseChoiceOf(text: string): PhaseChoice {
  return /^\d/.test(text) ? countOf(text, 3) - 1 : choiceOf(text, ['avg', 'max', 'min'] as const);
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

/** An open terminal goes to a bus of its own, which nothing else can reach. */
export function unlessOpen(definition: Definition, terminal: Terminal, n: number): Terminal {
  if (!definition.openTerminals.has(n + 1)) return terminal;
  return { ...terminal, bus: `${definition.kind}.${definition.name}.${n + 1}${OPEN_END}` };
}
