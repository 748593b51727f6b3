import { counted, InputError } from '@sunkeel/contracts';
import type { Circuit, Regulator, Source, Transformer } from '../flow/circuit.js';
import { earthModelOf } from './geometry.js';
import { pvSystemOf, storageOf } from './inverters.js';
import { lineOf, reactorOf } from './lines.js';
import { only, partOf, Reader } from './reader.js';
import { type Definition, type OpenFile, Script } from './script.js';
import { capacitorOf, loadOf } from './shunts.js';
import { sourceOf } from './source.js';
import { DssError, flagOf, numberOf, numbersOf, positiveOf } from './syntax.js';
import { regulatorOf, transformerOf } from './transformers.js';
import { CLASSES, IDLE_CLASSES } from './vocabulary.js';

const MOST_PROBLEMS_SHOWN = 30;
const BRANCHES = new Map(Object.entries({ line: lineOf, reactor: reactorOf }));
const SHUNTS = new Map(
  Object.entries({
    load: loadOf,
    generator: loadOf,
    capacitor: capacitorOf,
    pvsystem: pvSystemOf,
    storage: storageOf,
  }),
);

/** The circuit as the script leaves it, or an InputError that gives each problem's file and line. */
export function readCircuit(path: string, open: OpenFile, warn: (text: string) => void): Circuit {
  const script = new Script(open);
  script.run(path);
  const reader = new Reader(script);
  const { voltageBasesKv, controlsOffAt } = readOptions(reader);
  const parts: Pick<Circuit, 'branches' | 'shunts' | 'regulators'> = {
    branches: [],
    shunts: [],
    regulators: [],
  };
  const transformers = new Map<string, Transformer>();
  let source: Source | undefined;

  function add(definition: Definition): void {
    const { kind, name, assignments, openTerminals } = definition;
    const switched = assignments.findLast(({ property }) => property === 'enabled');
    const enabled = !switched || flagOf(switched.text);
    if (kind === 'regcontrol') {
      const regulator = regulatorOf(reader, definition, transformers);
      const offAt = Math.min(controlsOffAt, enabled ? Infinity : switched.order);
      if (regulator) parts.regulators.push(lockedIfOff(script, definition, regulator, offAt));
    } else if (!enabled) {
      return;
    } else if (BRANCHES.has(kind)) {
      parts.branches.push(BRANCHES.get(kind)!(reader, definition));
    } else if (openTerminals.size > 0) {
      return;
    } else if (SHUNTS.has(kind)) {
      parts.shunts.push(SHUNTS.get(kind)!(reader, definition));
    } else if (kind === 'transformer') {
      transformers.set(name, transformerOf(reader, definition));
      parts.branches.push(transformers.get(name)!);
    } else if (kind === 'vsource') {
      source = sourceOf(reader, definition);
    } else if (IDLE_CLASSES.includes(kind)) {
      const opens = assignments.some(
        ({ property, text }) => /^(action|state|normal)$/.test(property) && /\b[ot]/i.test(text),
      );
      if (opens) throw new DssError('open protection is not supported; open its line instead');
    } else if (!CLASSES.has(kind)) {
      throw new DssError(`the class ${kind} is not supported`);
    }
  }

  const isControl = ({ kind }: Definition): number => Number(kind === 'regcontrol');
  for (const each of [...script.definitions.values()].sort((a, b) => isControl(a) - isControl(b))) {
    try {
      add(each);
    } catch (error) {
      if (!(error instanceof DssError)) throw error;
      script.problems.push(`${partOf(each).origin}: ${error.message}`);
    }
  }
  if (!source && script.problems.length === 0) {
    script.problems.push(`${path}: there is no "New Circuit". Give the feeder's master file`);
  }
  if (script.problems.length > 0) throw refusal(path, script.problems);
  script.warnings.forEach((warning) => warn(warning));
  const { frequencyHz } = reader;
  const { circuitName, coordinates } = script;
  return {
    name: circuitName ?? '',
    frequencyHz,
    source: source!,
    ...parts,
    voltageBasesKv,
    coordinates,
  };
}

function readOptions(reader: Reader): { voltageBasesKv: number[]; controlsOffAt: number } {
  const found = { voltageBasesKv: [] as number[], controlsOffAt: Infinity };
  const assignments = reader.script.options;
  reader.apply(
    { kind: 'set', name: 'option', place: '', assignments, openTerminals: new Set() },
    {
      mode: only(/^sn?(ap.*)?$/i),
      loadmodel: only(/^p/i),
      loadmult: (text) => (reader.loadFactor = numberOf(text)),
      voltagebases: (text) => (found.voltageBasesKv = numbersOf(text).filter((kv) => kv > 0)),
      controlmode: (text, { order }) => (found.controlsOffAt = /^o/i.test(text) ? order : Infinity),
      earthmodel: (text) => (reader.earthModel = earthModelOf(text)),
      defaultbasefrequency: (text) => (reader.frequencyHz = positiveOf(text)),
      basefrequency: (text) => (reader.frequencyHz = positiveOf(text)),
      frequency: (text) => reader.sameFrequency(text),
    },
  );
  return found;
}

/** A `solve` is not run, so the tap that one would leave behind for a later lock is not known. */
function lockedIfOff(
  { definitions, solvedAt }: Script,
  control: Definition,
  regulator: Regulator,
  offAt: number,
): Regulator {
  const limit = control.assignments.findLast(({ property }) => property === 'maxtapchange');
  const lockedAt = Math.min(offAt, limit && regulator.mostStepsAtOnce === 0 ? limit.order : offAt);
  if (lockedAt === Infinity) return regulator;
  const tapIsSet = [control, definitions.get(`transformer.${regulator.transformer}`)!]
    .flatMap(({ assignments }) => assignments)
    .some(({ property, order }) => /^tap(s|num)?$/.test(property) && order > solvedAt);
  if (solvedAt < lockedAt && !tapIsSet) {
    throw new DssError('locking it at the tap of an earlier "solve" is not supported; set the tap');
  }
  return { ...regulator, mostStepsAtOnce: 0 };
}

function refusal(path: string, problems: string[]): InputError {
  const all = [...new Set(problems)];
  const more = all.length - MOST_PROBLEMS_SHOWN;
  const lines = [
    `${path} has ${counted(all.length, 'error')}:`,
    ...all.slice(0, MOST_PROBLEMS_SHOWN),
    ...(more > 0 ? [`and ${more} more`] : []),
  ];
  return new InputError(lines.join('\n  '));
}
