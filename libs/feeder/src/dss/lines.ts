import { scale } from '@sunkeel/signal';
import type { Line } from '../flow/circuit.js';
import { type ComplexMatrix, inverse, square } from '../flow/complex-matrix.js';
import { earthModelOf, overheadConstants } from './geometry.js';
import { lineCodeOf, LineConstants, MOST_CONDUCTORS } from './line-constants.js';
import { type Handlers, partOf, type Reader, terminalOf, unlessOpen } from './reader.js';
import type { Assignment, Definition } from './definition.js';
import { countOf, DssError, flagOf, metresOf, positiveOf } from './syntax.js';

const SWITCH = { r1: 1, x1: 1, r0: 1, x0: 1, c1: 1.1, c0: 1 };
const SWITCH_LENGTH = 0.001;
/** The default capacitances are per 1,000 ft. */
const DEFAULT_UNIT_METRES = 304.8;

type Impedances = Pick<Line, 'ohms' | 'siemens'>;

/** A line while its properties are replayed. Their order matters in the ways that it does in OpenDSS. */
class LineState {
  readonly buses: string[] = [];
  private readonly constants: LineConstants;
  private length = 1;
  private unitMetres: number | null = null;
  /** Turns the length into the unit that the constants are per. */
  private lengthFactor = 1;
  private code: { unitMetres: number | null; order: number } | null = null;
  private geometry: Definition | null = null;
  private earthModel: string;
  private capacitanceGiven = false;
  /**
   * A sequence value or `switch=y` was given, and the phases have not changed since. OpenDSS then
   * builds the line from its sequence values in the end, even if matrices came after them.
   */
  private sequencePending = false;

  constructor(
    private readonly reader: Reader,
    private readonly definition: Definition,
  ) {
    this.constants = new LineConstants(reader.frequencyHz);
    const option = reader.script.options.findLast(
      ({ property, order }) => property === 'earthmodel' && order < definition.order,
    );
    this.earthModel = /^c/i.test(option?.text ?? '') ? 'carson' : 'deri';
  }

  handlers(): Handlers {
    const { buses, reader } = this;
    const shared = this.constants.handlers(true, (property) => this.setOwnValue(property));
    return Object.assign<Handlers, Handlers>(shared, {
      bus1: (text) => (buses[0] = text),
      bus2: (text) => (buses[1] = text),
      length: (text) => (this.length = positiveOf(text)),
      phases: (text) => this.setPhases(countOf(text, MOST_CONDUCTORS)),
      units: (text) => this.setUnit(metresOf(text)),
      earthmodel: (text) => (this.earthModel = earthModelOf(text)),
      geometry: (text, at) => (this.geometry = reader.entry('linegeometry', text, at)),
      linecode: (text, at) => this.takeCode(text, at),
      switch: (text) => {
        if (!flagOf(text)) return;
        Object.assign(this.constants.sequence, SWITCH);
        this.length = SWITCH_LENGTH;
        this.setOwnValue('switch');
      },
    });
  }

  impedances(): Impedances {
    const { reader, constants, geometry, earthModel } = this;
    const hz = reader.frequencyHz;
    if (geometry) {
      const { rho } = constants.earth;
      const { ohms, nanofarads } = reader.shared(
        geometry,
        () => overheadConstants(reader, geometry, earthModel, rho),
        `${earthModel} ${rho}`,
      );
      return ofLength(ohms, nanofarads, this.length * (this.unitMetres ?? 1), hz);
    }
    if (this.code && this.code.order < this.definition.order && this.lengthFactor !== 1) {
      reader.warn(
        this.definition,
        "like= copies the units here. OpenDSS would read the length in the line code's unit.",
      );
    }
    if (this.sequencePending && !this.capacitanceGiven) {
      const factor = ratioOf(this.unitMetres, DEFAULT_UNIT_METRES);
      constants.sequence.c1 *= factor;
      constants.sequence.c0 *= factor;
    }
    const given = this.sequencePending ? null : constants.matrices;
    const { r, x, c } = given ?? constants.fromSequences(constants.phases === 1);
    const ohms = square(constants.phases, (i, j) => constants.ohmsAt(hz, r[i][j], x[i][j]));
    return ofLength(ohms, c, this.length * this.lengthFactor, hz);
  }

  /** A value of its own replaces a code or a geometry, and the line forgets its unit of length. */
  private setOwnValue(property: string): void {
    this.code = this.geometry = this.unitMetres = null;
    this.lengthFactor = 1;
    this.capacitanceGiven ||= property.startsWith('c');
    this.sequencePending ||= !property.endsWith('matrix');
  }

  private setPhases(phases: number): void {
    const { constants } = this;
    if (phases === constants.phases || this.geometry) return;
    if (constants.matrices) throw new DssError('does not fit its matrices');
    constants.phases = phases;
    this.sequencePending = false;
  }

  private setUnit(metres: number | null): void {
    this.lengthFactor = this.code
      ? ratioOf(metres, this.code.unitMetres)
      : this.lengthFactor * ratioOf(metres, this.unitMetres);
    this.unitMetres = metres;
  }

  private takeCode(name: string, at: Assignment): void {
    const { reader, constants } = this;
    const entry = reader.entry('linecode', name, at);
    const { constants: code, unitMetres } = reader.shared(entry, () => lineCodeOf(reader, entry));
    Object.assign(constants, { phases: code.phases, baseHz: code.baseHz, matrices: code.matrices });
    Object.assign(constants.earth, code.earth);
    if (!code.matrices) {
      Object.assign(constants.sequence, code.sequence);
      this.sequencePending = false;
    }
    this.geometry = null;
    this.code = { unitMetres, order: at.order };
    this.setUnit(this.unitMetres);
  }
}

/** 1 if either unit is unknown. */
function ratioOf(metres: number | null, otherMetres: number | null): number {
  return metres && otherMetres ? metres / otherMetres : 1;
}

function ofLength(
  ohms: ComplexMatrix,
  nanofarads: number[][],
  length: number,
  hz: number,
): Impedances {
  return {
    ohms: ohms.map((row) => row.map((cell) => scale(cell, length))),
    siemens: nanofarads.map((row) => row.map((cell) => 2e-9 * Math.PI * hz * cell * length)),
  };
}

export function lineOf(reader: Reader, definition: Definition): Line {
  const state = new LineState(reader, definition);
  reader.apply(definition, state.handlers());
  const { ohms, siemens } = state.impedances();
  return seriesOf(definition, state.buses, ohms, siemens);
}

/** A line, or a reactor or a capacitor between two buses. */
export function seriesOf(
  definition: Definition,
  buses: (string | undefined)[],
  ohms: ComplexMatrix,
  siemens = square(ohms.length, () => 0),
): Line {
  if (!inverse(ohms).every((row) => row.every(([r, x]) => Number.isFinite(r + x)))) {
    throw new DssError('it has no impedance');
  }
  const terminals = [0, 1].map((n) =>
    unlessOpen(definition, terminalOf(buses[n], ohms.length, ohms.length), n),
  );
  return { kind: 'line', ...partOf(definition), terminals, ohms, siemens };
}
