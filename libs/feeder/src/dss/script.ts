import { InputError } from '@sunkeel/contracts';
import { Messages } from '../flow/messages.js';
import {
  type Assignment,
  type Definition,
  isPartOfCircuit,
  isSnapshotMode,
  type Position,
} from './definition.js';
import {
  DssError,
  expand,
  numberOf,
  type Parameter,
  positiveOf,
  statementsOf,
  wordsOf,
} from './syntax.js';
import { CLASSES, COMMANDS, NOT_COPIED, OPTIONS } from './vocabulary.js';

/**
 * Opens `path` as the file `from` names it, or else throws an InputError. `bytes` is needed only
 * for load shapes in binary files.
 */
export type OpenFile = (
  path: string,
  from: string | null,
) => { name: string; text: string; bytes?: () => Uint8Array };

const MOST_DEPTH = 32;
/** Options that set one property of every load. */
const FOR_ALL_LOADS = new Map([
  ['allocationfactors', 'allocationfactor'],
  ['cfactors', 'cfactor'],
]);

/** Runs the commands of OpenDSS files, and keeps what they assign to each element. */
export class Script {
  readonly definitions = new Map<string, Definition>();
  readonly coordinates = new Map<string, { x: number; y: number }>();
  /** Line to neutral: the bases that `setkvbase` gives, until the next `calcvoltagebases`. */
  readonly busBaseVolts = new Map<string, number>();
  readonly errors = new Messages();
  readonly warnings = new Messages();
  options: Assignment[] = [];
  circuitName: string | null = null;
  /** The last snapshot `solve`, while nothing has changed since. */
  private lastSolve: Position | null = null;
  private active: Definition | null = null;
  private readonly reading: string[] = [];
  private at: Position = { place: '', order: 0, base: null };

  /** `beforeChange` is called when the circuit is about to change after a `solve`. */
  constructor(
    readonly open: OpenFile,
    private readonly beforeChange: (solve: Position) => void,
  ) {}

  run(path: string, keepFolder = false): void {
    const { base } = this.at;
    const { name, text } = this.open(path, base);
    if (this.reading.includes(name) || this.reading.length > MOST_DEPTH) {
      throw new DssError(`${name} redirects to itself`);
    }
    this.at = { ...this.at, base: name };
    this.reading.push(name);
    for (const { line, parameters } of statementsOf(text)) {
      const place = `${name}:${line}`;
      this.at = { place, order: this.at.order + 1, base: this.at.base };
      try {
        this.execute(parameters);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        const kind = error instanceof DssError ? error.kind : undefined;
        this.errors.add(`${place}: `, error.message, kind);
      }
    }
    this.reading.pop();
    if (!keepFolder) this.at = { ...this.at, base };
  }

  private execute([first, ...rest]: Parameter[]): void {
    if (first.name !== null) {
      const dot = first.name.lastIndexOf('.');
      if (dot >= 0) this.select(first.name.slice(0, dot));
      return this.assign([{ name: first.name.slice(dot + 1), text: first.text }, ...rest]);
    }
    const command = expand(first.text, COMMANDS.names);
    if (COMMANDS.ignored.has(command ?? '')) return;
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
      case 'solveall':
        return this.solve(rest);
      case 'calcvoltagebases':
        return this.busBaseVolts.clear();
      case 'setkvbase':
        return this.setBase(rest);
      case 'updatestorage':
        if (rest.length === 0) return;
        return this.warn(`"${first.text}" means UpdateStorage, and changes no element. Use Edit.`);
      case 'set':
        return this.set(rest);
      case 'clear':
      case 'clearall':
        return this.clear();
      case 'buscoords':
      case 'latlongcoords':
        return this.readCoordinates(target);
      default:
        throw new DssError(`the command "${first.text.slice(0, 40)}" is not supported`, command);
    }
  }

  private warn(message: string): void {
    this.warnings.add(`${this.at.place}: `, message);
  }

  private clear(): void {
    for (const map of [this.definitions, this.coordinates, this.busBaseVolts]) map.clear();
    this.options = this.options.filter(({ property }) => property === 'defaultbasefrequency');
    this.active = this.circuitName = this.lastSolve = null;
  }

  private solve(options: Parameter[]): void {
    this.set(options);
    const mode = this.options.findLast(({ property }) => property === 'mode');
    if (!mode || isSnapshotMode(mode.text)) this.lastSolve = this.at;
  }

  private noteChange(kind = ''): void {
    const { lastSolve } = this;
    if (!lastSolve || !isPartOfCircuit(kind)) return;
    this.lastSolve = null;
    this.beforeChange(lastSolve);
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
    this.noteChange(kind);
    const earlier = this.definitions.get(`${kind}.${name}`);
    // As in OpenDSS, a library entry may be given again.
    if (earlier && isPartOfCircuit(kind) && CLASSES.get(kind)?.complete !== false) {
      this.active = earlier;
      throw new DssError(`${kind}.${name} is already defined at ${earlier.place}`, 'defined twice');
    }
    const assignments = earlier?.assignments ?? [];
    this.active = { kind, name, ...this.at, assignments, openTerminals: new Set() };
    this.definitions.set(`${kind}.${name}`, this.active);
  }

  private select(target: string): Definition {
    const key = target.toLowerCase().replace(/^circuit\..*/, 'vsource.source');
    const found = this.definitions.get(key.includes('.') ? key : `${this.active?.kind}.${key}`);
    if (!found) throw new DssError(`"${target}" is not defined`);
    return (this.active = found);
  }

  private assign(parameters: Parameter[]): void {
    const { active } = this;
    if (!active) throw new DssError('there is no element for these properties');
    if (parameters.length > 0) this.noteChange(active.kind);
    const { names = ['enabled'], complete = false } = CLASSES.get(active.kind) ?? {};
    let position = -1;
    for (const { name, text } of parameters) {
      const property = name === null ? names[position + 1] : expand(name, names);
      if (!CLASSES.has(active.kind) && name !== 'enabled') continue;
      position = property === undefined ? names.length : names.indexOf(property);
      if (property === 'like') {
        this.copy(active, text);
      } else if (property !== undefined) {
        if (text !== '') active.assignments.push({ property, text, ...this.at });
      } else if (complete) {
        const where = `${this.at.place}: ${active.kind}.${active.name}: `;
        this.errors.add(where, `"${name ?? text}" is not supported`, `${active.kind} ${name}`);
      }
    }
  }

  private copy({ kind, assignments }: Definition, name: string): void {
    const model = this.definitions.get(`${kind}.${name.toLowerCase()}`);
    if (!model) throw new DssError(`like=${name}: ${kind}.${name} is not defined`, 'like');
    const own = ['enabled', ...(NOT_COPIED.get(kind) ?? [])];
    assignments.push(...model.assignments.filter(({ property }) => !own.includes(property)));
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
    if (all.length === 0) this.warn(`"${target}" matches nothing.`);
    for (const definition of all.filter(({ name }) => pattern.test(name))) {
      this.active = definition;
      this.assign(parameters);
    }
  }

  private operate(command: string, target: string, parameters: Parameter[]): void {
    const { kind, openTerminals } = this.select(target);
    this.noteChange(kind);
    const [terminal = 1, conductor = 0] = parameters.map(({ text }) => numberOf(text));
    if (conductor !== 0) throw new DssError(`"${command}" of one conductor is not supported`);
    if (command === 'open') openTerminals.add(terminal);
    else openTerminals.delete(terminal);
  }

  private set(parameters: Parameter[]): void {
    for (const { name, text } of parameters) {
      const property = expand(name ?? '', OPTIONS.names);
      if (OPTIONS.ignored.has(property ?? '') || /mark/.test(name ?? '')) continue;
      if (!property) {
        const message = `the option "${name ?? text}" is not supported`;
        this.errors.add(`${this.at.place}: `, message, `set ${name}`);
      } else if (FOR_ALL_LOADS.has(property)) {
        this.assignToAll('load..*', [{ name: FOR_ALL_LOADS.get(property)!, text }]);
      } else {
        if (property !== 'mode' && property !== 'voltagebases') this.noteChange();
        this.options.push({ property, text, ...this.at });
      }
    }
  }

  private setBase([bus, kv]: Parameter[]): void {
    if (!kv) throw new DssError('setkvbase needs a bus, and kVLL or kVLN');
    const volts = (1000 * positiveOf(kv.text)) / (kv.name === 'kvln' ? 1 : Math.sqrt(3));
    this.busBaseVolts.set(bus.text.toLowerCase().split('.')[0], volts);
  }

  /** Coordinates change no result, so a fault in them is only a warning. */
  private readCoordinates(path: string): void {
    try {
      for (const line of this.open(path, this.at.base).text.split('\n')) {
        const [bus, ...rest] = wordsOf(line);
        const [x, y] = rest.map(Number);
        if (Number.isFinite(x + y)) this.coordinates.set(bus.toLowerCase(), { x, y });
      }
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.warn(`no bus coordinates. ${error.message}`);
    }
  }
}
