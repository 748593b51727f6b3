import type { Branch, Circuit, Shunt, Source } from '../flow/circuit.js';
import { kindOf } from '../flow/messages.js';
import { capacitorControlOf } from './capacitor-controls.js';
import { capacitorOf } from './capacitors.js';
import { Elements } from './elements.js';
import { generatorOf } from './generators.js';
import { inverterControlsOf } from './inverter-controls.js';
import { type Der, pvSystemOf, storageOf } from './inverters.js';
import { lineOf } from './lines.js';
import { loadOf } from './loads.js';
import { type Options, readOptions } from './options.js';
import { PROTECTION_CLASSES, protectionOf } from './protection.js';
import { reactorOf } from './reactors.js';
import { isEnabled, partOf, type Reader } from './reader.js';
import { regulatorOf } from './regulators.js';
import type { Definition } from './definition.js';
import { sourceOf } from './source.js';
import { DssError } from './syntax.js';
import { transformerOf } from './transformers.js';
import { CLASSES, IGNORED_CLASSES } from './vocabulary.js';

type Build = (reader: Reader, definition: Definition) => Branch | Shunt;

/** Classes that deal with an open terminal themselves. Any other is left out if it has one. */
const WITH_TERMINALS = new Map<string, Build>(
  Object.entries({
    line: lineOf,
    transformer: transformerOf,
    reactor: reactorOf,
    capacitor: capacitorOf,
  }),
);
const CONTROL_CLASSES = ['regcontrol', 'capcontrol', 'invcontrol', ...PROTECTION_CLASSES];

/**
 * The circuit as the script stands. Its faults go to the reader. Null if it has no source or a
 * branch could not be built, as its connections could then not be judged.
 */
export function readCircuit(reader: Reader): Circuit | null {
  const builder = new CircuitBuilder(reader);
  const definitions = [...reader.script.definitions.values()];
  const isControl = ({ kind }: Definition): number => Number(CONTROL_CLASSES.includes(kind));
  let whole = true;
  for (const each of definitions.sort((a, b) => isControl(a) - isControl(b))) {
    try {
      if (isControl(each)) builder.addControl(each);
      else if (isEnabled(each)) builder.addElement(each);
    } catch (error) {
      if (!(error instanceof DssError)) throw error;
      const kind = `${each.kind} ${kindOf(error.message)}`;
      reader.errors.add(`${partOf(each).origin}: `, error.message, kind);
      whole &&= !WITH_TERMINALS.has(each.kind) && each.kind !== 'autotrans';
    }
  }
  return whole ? builder.circuit() : null;
}

class CircuitBuilder {
  private readonly options: Options;
  private readonly elements: Elements;
  private readonly ders = new Map<string, Der>();
  private readonly governed = new Set<Shunt>();
  private source: Source | null = null;
  private readonly controls: Pick<
    Circuit,
    'regulators' | 'capacitorControls' | 'inverterControls' | 'generatorControls' | 'protection'
  > = {
    regulators: [],
    capacitorControls: [],
    inverterControls: [],
    generatorControls: [],
    protection: [],
  };

  constructor(private readonly reader: Reader) {
    this.options = readOptions(reader);
    this.elements = new Elements(reader.script);
  }

  addElement(definition: Definition): void {
    const { reader, elements } = this;
    const { kind, name, openTerminals } = definition;
    const key = `${kind}.${name}`;
    if (WITH_TERMINALS.has(kind)) {
      elements.add(key, WITH_TERMINALS.get(kind)!(reader, definition));
    } else if (openTerminals.size > 0) {
      return;
    } else if (kind === 'load') {
      elements.add(key, loadOf(reader, definition));
    } else if (kind === 'generator') {
      const { shunt, control } = generatorOf(reader, definition);
      elements.add(key, shunt);
      if (control) this.controls.generatorControls.push(control);
    } else if (kind === 'pvsystem' || kind === 'storage') {
      const der = (kind === 'storage' ? storageOf : pvSystemOf)(reader, definition);
      elements.add(key, der.shunt);
      this.ders.set(key, der);
    } else if (kind === 'vsource') {
      this.source = sourceOf(reader, definition);
    } else if (!CLASSES.has(kind) && !IGNORED_CLASSES.includes(kind)) {
      throw new DssError(`the class ${kind} is not supported`);
    }
  }

  /** After all elements. */
  addControl(definition: Definition): void {
    const { reader, elements, controls } = this;
    const { controlsAreOn } = this.options;
    const { kind } = definition;
    if (kind === 'regcontrol') {
      const regulator = regulatorOf(reader, definition, elements, controlsAreOn);
      if (regulator) controls.regulators.push(regulator);
    } else if (!isEnabled(definition)) {
      return;
    } else if (PROTECTION_CLASSES.includes(kind)) {
      const protection = protectionOf(reader, definition, elements);
      if (protection && controlsAreOn) controls.protection.push(protection);
    } else if (!controlsAreOn) {
      return;
    } else if (kind === 'capcontrol') {
      const control = capacitorControlOf(reader, definition, elements);
      if (control) this.govern(control.capacitor);
      if (control) controls.capacitorControls.push(control);
    } else {
      for (const control of inverterControlsOf(reader, definition, elements, this.ders)) {
        this.govern(control.shunt);
        controls.inverterControls.push(control);
      }
    }
  }

  circuit(): Circuit | null {
    const { reader, source, elements, options } = this;
    const { circuitName, coordinates, busBaseVolts } = reader.script;
    return (
      source && {
        name: circuitName ?? '',
        frequencyHz: reader.frequencyHz,
        source,
        branches: [...elements.branches.values()],
        shunts: [...elements.shunts.values()],
        ...this.controls,
        hourOfDay: options.hourOfDay,
        voltageBasesKv: options.voltageBasesKv,
        busBaseVolts,
        coordinates,
      }
    );
  }

  private govern(shunt: Shunt): void {
    if (this.governed.has(shunt)) {
      throw new DssError(`"${shunt.name}" has another control already, and only one is supported`);
    }
    this.governed.add(shunt);
  }
}
