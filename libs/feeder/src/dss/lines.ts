import type { Complex } from '@sunkeel/signal';
import { type Line, OPEN_END } from '../flow/circuit.js';
import { fromSequences, inverse, square, withoutConductor } from '../flow/complex-matrix.js';
import { earthModelOf, overheadConstants } from './geometry.js';
import { type Handlers, into, ONLY_NO, partOf, type Reader, terminalOf } from './reader.js';
import type { Definition } from './script.js';
import { countOf, DssError, flagOf, matrixOf, metresOf, numberOf, positiveOf } from './syntax.js';

const MOST_CONDUCTORS = 6;
const SWITCH = { r1: 1, x1: 1, r0: 1, x0: 1, c1: 1.1, c0: 1 };
const SWITCH_LENGTH = 0.001;

type Matrices = Record<'r' | 'x' | 'c', number[][]>;

/** Ohms and nanofarads for a unit of length, by sequence or as matrices. */
class Constants {
  phases = 3;
  sequence = { r1: 0.058, x1: 0.1206, r0: 0.1784, x0: 0.4047, c1: 3.4, c0: 1.6 };
  matrices: Matrices | null = null;
  /** Null where they are per whatever unit the line's length has. */
  unitMetres: number | null = null;

  constructor(public baseHz: number) {}

  /** A one-phase line takes the positive sequence. */
  resolved(): Matrices {
    return this.matrices ?? this.bySequence(this.phases === 1);
  }

  setPhases(text: string): void {
    const phases = countOf(text, MOST_CONDUCTORS);
    if (phases !== this.phases && this.matrices) throw new DssError('does not fit its matrices');
    this.phases = phases;
  }

  handlers(changed?: () => void): Handlers {
    const handlers: Handlers = { basefreq: (text) => (this.baseHz = positiveOf(text)) };
    const bySequence = (key: keyof typeof SWITCH, value: number): void => {
      this.sequence[key] = value;
      this.matrices = null;
      changed?.();
    };
    for (const key of ['r1', 'x1', 'r0', 'x0', 'c1', 'c0'] as const) {
      handlers[key] = (text) => bySequence(key, numberOf(text));
    }
    for (const n of ['1', '0'] as const) {
      handlers[`b${n}`] = (text) =>
        bySequence(`c${n}`, (1000 * numberOf(text)) / (2 * Math.PI * this.baseHz));
    }
    for (const key of ['r', 'x', 'c'] as const) {
      handlers[`${key}matrix`] = (text) => {
        (this.matrices ??= this.bySequence(false))[key] = matrixOf(text, this.phases);
        changed?.();
      };
    }
    return handlers;
  }

  private bySequence(positiveOnly: boolean): Matrices {
    const [r, x, c] = (['r', 'x', 'c'] as const).map((key) => {
      const [positive, zero] = [this.sequence[`${key}1`], this.sequence[`${key}0`]];
      const matrix = fromSequences(this.phases, [positive, 0], [positiveOnly ? positive : zero, 0]);
      return matrix.map((row) => row.map(([value]) => value));
    });
    return { r, x, c };
  }
}

function lineCodeOf(reader: Reader, definition: Definition): Constants {
  const code = new Constants(reader.frequencyHz);
  let neutral: number | undefined;
  reader.apply(definition, {
    ...code.handlers(),
    nphases: (text) => {
      if (numberOf(text) !== code.phases) code.matrices = null;
      code.setPhases(text);
    },
    units: (text) => (code.unitMetres = metresOf(text)),
    neutral: (text) => (neutral = countOf(text, code.phases)),
    kron: (text) => {
      if (!flagOf(text)) return;
      if (!code.matrices || code.phases === 1) throw new DssError('needs matrices before it');
      const { r, x, c } = code.matrices;
      const k = (neutral ?? code.phases) - 1;
      const z = withoutConductor(
        square(code.phases, (i, j): Complex => [r[i][j], x[i][j]]),
        k,
      );
      code.matrices = {
        r: z.map((row) => row.map(([re]) => re)),
        x: z.map((row) => row.map(([, im]) => im)),
        c: c.toSpliced(k, 1).map((row) => row.toSpliced(k, 1)),
      };
      code.phases--;
    },
  });
  return code;
}

export function lineOf(reader: Reader, definition: Definition): Line {
  const buses: string[] = [];
  const given = { length: 1, rho: 100 };
  let constants = new Constants(reader.frequencyHz);
  let unitMetres = null as number | null;
  let geometry = null as Definition | null;
  let { earthModel } = reader;
  const own = (): void => void (constants.unitMetres = geometry = null);
  const handlers = constants.handlers(own);
  reader.apply(definition, {
    ...handlers,
    ...into(given, positiveOf),
    bus1: (text) => (buses[0] = text),
    bus2: (text) => (buses[1] = text),
    phases: (text) => constants.setPhases(text),
    units: (text) => (unitMetres = metresOf(text)),
    earthmodel: (text) => (earthModel = earthModelOf(text)),
    geometry: (text, at) => (geometry = reader.entry('linegeometry', text, at)),
    linecode: (text, at) => {
      geometry = null;
      Object.assign(constants, lineCodeOf(reader, reader.entry('linecode', text, at)));
    },
    switch: (text) => {
      if (!flagOf(text)) return;
      Object.assign(constants, { sequence: { ...SWITCH }, matrices: null });
      given.length = SWITCH_LENGTH;
      own();
    },
  });
  if (geometry) {
    const { ohms, nanofarads } = overheadConstants(reader, geometry, earthModel, given.rho);
    const [r, x] = [0, 1].map((part) => ohms.map((row) => row.map((cell) => cell[part])));
    constants = Object.assign(new Constants(reader.frequencyHz), {
      phases: ohms.length,
      matrices: { r, x, c: nanofarads },
      unitMetres: 1,
    });
  }
  const { r, x, c } = constants.resolved();
  const { phases, baseHz, unitMetres: per } = constants;
  const length = given.length * (unitMetres && per ? unitMetres / per : 1);
  const hz = reader.frequencyHz;
  return seriesOf(definition, buses, {
    ohms: square(phases, (i, j): Complex => [r[i][j] * length, (x[i][j] * length * hz) / baseHz]),
    siemens: square(phases, (i, j) => 2e-9 * Math.PI * hz * c[i][j] * length),
  });
}

/** A series reactor, as a substation's impedance is often given. */
export function reactorOf(reader: Reader, definition: Definition): Line {
  const buses: string[] = [];
  const given = { r: 0, x: 0 };
  let phases = 3;
  reader.apply(definition, {
    ...into(given),
    bus1: (text) => (buses[0] = text),
    bus2: (text) => (buses[1] = text),
    phases: (text) => (phases = countOf(text, 3)),
    parallel: ONLY_NO,
  });
  if (buses[1] === undefined || given.x === 0) {
    throw new DssError('only a series reactor, with bus2 and x, is supported');
  }
  return seriesOf(definition, buses, {
    ohms: square(phases, (i, j): Complex => (i === j ? [given.r, given.x] : [0, 0])),
    siemens: square(phases, () => 0),
  });
}

function seriesOf(
  definition: Definition,
  buses: string[],
  constants: Pick<Line, 'ohms' | 'siemens'>,
): Line {
  const phases = constants.ohms.length;
  if (!inverse(constants.ohms).flat(2).every(Number.isFinite)) {
    throw new DssError('it has no impedance');
  }
  const terminals = [0, 1].map((n) => {
    const terminal = terminalOf(buses[n], phases, phases);
    const open = definition.openTerminals.has(n + 1);
    return open ? { ...terminal, bus: `${definition.name}.${n + 1}${OPEN_END}` } : terminal;
  });
  return { kind: 'line', ...partOf(definition), terminals, ...constants };
}
