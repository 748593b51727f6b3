import { InputError } from '@sunkeel/contracts';
import { DssError, expand, numberOf, type Parameter, statementsOf, wordsOf } from './syntax.js';
import { CLASSES, COMMANDS, IDLE_CLASSES, IDLE_OPTIONS, OPTIONS } from './vocabulary.js';

/** Opens `path` as the file `from` names it, or else throws an InputError. */
export type OpenFile = (path: string, from: string | null) => { name: string; text: string };

export interface Assignment {
  property: string;
  text: string;
  /** `file:line` */
  place: string;
  /** Rises with each statement. */
  order: number;
}

export interface Definition {
  kind: string;
  name: string;
  place: string;
  assignments: Assignment[];
  openTerminals: Set<number>;
}

const MOST_DEPTH = 32;

/** Runs the commands of OpenDSS files, and keeps what they assign to each element. */
export class Script {
  readonly definitions = new Map<string, Definition>();
  readonly coordinates = new Map<string, { x: number; y: number }>();
  readonly problems: string[] = [];
  readonly warnings: string[] = [];
  options: Assignment[] = [];
  circuitName: string | null = null;
  /** The order of the first `solve`. */
  solvedAt = Infinity;
  private active: Definition | null = null;
  private readonly reading: string[] = [];
  /** The file whose folder paths start from. */
  private base: string | null = null;
  private place = '';
  private order = 0;

  constructor(private readonly open: OpenFile) {}

  run(path: string, keepFolder = false): void {
    const { name, text } = this.open(path, this.base);
    if (this.reading.includes(name) || this.reading.length > MOST_DEPTH) {
      throw new DssError(`${name} redirects to itself`);
    }
    const { base } = this;
    this.base = name;
    this.reading.push(name);
    for (const { line, parameters } of statementsOf(text)) {
      const place = (this.place = `${name}:${line}`);
      this.order++;
      try {
        this.execute(parameters);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        this.problems.push(`${place}: ${error.message}`);
      }
    }
    this.reading.pop();
    if (!keepFolder) this.base = base;
  }

  private execute([first, ...rest]: Parameter[]): void {
    if (first.name !== null) {
      const dot = first.name.lastIndexOf('.');
      if (dot >= 0) this.select(first.name.slice(0, dot));
      return this.assign([{ name: first.name.slice(dot + 1), text: first.text }, ...rest]);
    }
    const command = expand(first.text, COMMANDS);
    const target = rest[0]?.text ?? '';
    switch (command) {
      case 'new':
        this.create(target);
        return this.assign(rest.slice(1));
      case 'edit':
      case 'select':
        this.select(target);
        return this.assign(command === 'edit' ? rest.slice(1) : []);
      case 'more':
      case 'm':
      case '~':
        return this.assign(rest);
      case 'batchedit':
        return this.assignToAll(target, rest.slice(1));
      case 'enable':
      case 'disable': {
        const change = [{ name: 'enabled', text: command === 'enable' ? 'yes' : 'no' }];
        if (target.endsWith('.*')) return this.assignToAll(target.replace('*', '.*'), change);
        this.select(target);
        return this.assign(change);
      }
      case 'open':
      case 'close':
        return this.operate(command, target, rest.slice(1));
      case 'redirect':
      case 'compile':
        return this.run(target, command === 'compile');
      case 'solve':
        this.solvedAt = Math.min(this.solvedAt, this.order);
        return this.set(rest);
      case 'set':
        return this.set(rest);
      case 'clear':
      case 'clearall':
        return this.clear();
      case 'buscoords':
      case 'latlongcoords':
        return this.readCoordinates(target);
      case 'setkvbase':
      case 'cd':
      case undefined:
        throw new DssError(`the command "${first.text.slice(0, 40)}" is not supported`);
    }
  }

  private clear(): void {
    this.definitions.clear();
    this.coordinates.clear();
    this.options = this.options.filter(({ property }) => property === 'defaultbasefrequency');
    this.active = this.circuitName = null;
    this.solvedAt = Infinity;
  }

  private create(target: string): void {
    const [, kind, name] = /^([^.]+)\.(.+)$/.exec(target.toLowerCase()) ?? [];
    this.active = null;
    if (!kind) throw new DssError(`"${target}" must be a class and a name, as in Line.L1`);
    if (kind === 'circuit') {
      if (this.circuitName !== null) throw new DssError('a second circuit needs "clear" before it');
      this.circuitName = name;
      return this.create('vsource.source');
    }
    const earlier = this.definitions.get(`${kind}.${name}`);
    // As in OpenDSS, a library entry may be given again.
    if (earlier && !/code$|data$|geometry$|curve$/.test(kind) && !IDLE_CLASSES.includes(kind)) {
      this.active = earlier;
      throw new DssError(`${kind}.${name} is already defined at ${earlier.place}`);
    }
    const assignments = earlier?.assignments ?? [];
    this.active = { kind, name, place: this.place, assignments, openTerminals: new Set() };
    this.definitions.set(`${kind}.${name}`, this.active);
  }

  private select(target: string): Definition {
    const key = target.toLowerCase().replace(/^circuit\..*/, 'vsource.source');
    const found = this.definitions.get(key.includes('.') ? key : `${this.active?.kind}.${key}`);
    if (!found) throw new DssError(`"${target}" is not defined`);
    return (this.active = found);
  }

  private assign(parameters: Parameter[]): void {
    const { active, place, order } = this;
    if (!active) throw new DssError('there is no element for these properties');
    const names = CLASSES.get(active.kind)?.names;
    let position = -1;
    for (const { name, text } of parameters) {
      const known = names && (name === null ? names[position + 1] : expand(name, names));
      if (names && !known) {
        throw new DssError(`${active.kind}.${active.name}: "${name ?? text}" is not supported`);
      }
      const property = known ?? name ?? '';
      position = names?.indexOf(property) ?? -1;
      if (property === 'like' && names) {
        const model = this.definitions.get(`${active.kind}.${text.toLowerCase()}`);
        if (!model) throw new DssError(`like=${text}: ${active.kind}.${text} is not defined`);
        active.assignments.push(...model.assignments.filter((each) => each.property !== 'enabled'));
      } else if (text !== '') {
        active.assignments.push({ property, text, place, order });
      }
    }
  }

  private assignToAll(target: string, parameters: Parameter[]): void {
    const dot = target.indexOf('.');
    const kind = target.slice(0, Math.max(dot, 0)).toLowerCase();
    let pattern: RegExp;
    try {
      pattern = new RegExp(target.slice(dot + 1), 'i');
    } catch {
      throw new DssError(`"${target}" must be a class and a regular expression, as in Load..*`);
    }
    const all = [...this.definitions.values()].filter((each) => each.kind === kind);
    if (all.length === 0) this.warnings.push(`${this.place}: "${target}" matches nothing.`);
    for (const definition of all.filter(({ name }) => pattern.test(name))) {
      this.active = definition;
      this.assign(parameters);
    }
  }

  private operate(command: string, target: string, parameters: Parameter[]): void {
    const { openTerminals } = this.select(target);
    const [terminal = 1, conductor = 0] = parameters.map(({ text }) => numberOf(text));
    if (conductor !== 0) throw new DssError(`"${command}" of one conductor is not supported`);
    if (command === 'open') openTerminals.add(terminal);
    else openTerminals.delete(terminal);
  }

  private set(parameters: Parameter[]): void {
    for (const { name, text } of parameters) {
      const property = expand(name ?? '', [...OPTIONS, ...IDLE_OPTIONS]);
      if (property && OPTIONS.includes(property)) {
        this.options.push({ property, text, place: this.place, order: this.order });
      } else if (!property && !/mark/.test(name ?? '')) {
        throw new DssError(`the option "${name ?? text}" is not supported`);
      }
    }
  }

  /** Coordinates change no result, so a fault in them is only a warning. */
  private readCoordinates(path: string): void {
    try {
      for (const line of this.open(path, this.base).text.split('\n')) {
        const [bus, ...rest] = wordsOf(line);
        const [x, y] = rest.map(Number);
        if (Number.isFinite(x + y)) this.coordinates.set(bus.toLowerCase(), { x, y });
      }
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.warnings.push(`${this.place}: no bus coordinates. ${error.message}`);
    }
  }
}
