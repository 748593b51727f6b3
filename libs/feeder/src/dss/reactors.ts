import { add, type Complex, divide, magnitude, ONE, scale, ZERO } from '@sunkeel/signal';
import type { Line, Shunt } from '../flow/circuit.js';
import { type ComplexMatrix, fromSequences, square } from '../flow/complex-matrix.js';
import { CONSTANT_IMPEDANCE } from '../flow/voltage-law.js';
import { Connection } from './connection.js';
import { seriesOf } from './lines.js';
import { into, ONLY_NO, partOf, type Reader } from './reader.js';
import type { Definition } from './definition.js';
import { DssError, impedanceOf, matrixOf, numberOf, positiveOf } from './syntax.js';

/** In series between two buses, or else a shunt, such as a neutral's earthing resistor. */
export function reactorOf(reader: Reader, definition: Definition): Line | Shunt {
  const connection = new Connection(reader, definition);
  const given = { r: 0, rp: 0 };
  const matrices: Partial<Record<'r' | 'x', number[][]>> = {};
  let [x, kvar, form] = [0, 100, 'kvar'];
  let positive = ZERO;
  let zero: Complex | undefined;
  const omega = 2 * Math.PI * reader.frequencyHz;
  reader.apply(definition, {
    ...connection.handlers,
    ...into(given, numberOf),
    kvar: (text) => ([kvar, form] = [positiveOf(text), 'kvar']),
    x: (text) => ([x, form] = [numberOf(text), 'ohms']),
    z: (text) => ([given.r, x, form] = [...impedanceOf(text), 'ohms']),
    lmh: (text) => ([x, form] = [(omega * numberOf(text)) / 1000, 'ohms']),
    z1: (text) => ([positive, form] = [impedanceOf(text), 'sequence']),
    z0: (text) => (zero = impedanceOf(text)),
    rmatrix: (text) => ([matrices.r, form] = [matrixOf(text, connection.phases), 'matrix']),
    xmatrix: (text) => ([matrices.x, form] = [matrixOf(text, connection.phases), 'matrix']),
    parallel: ONLY_NO,
  });

  const { phases, legVolts, bus, secondBus } = connection;
  const inSeries = (ohms: ComplexMatrix): Line => {
    const earth = `${connection.terminal.bus}.0.0.0`;
    return seriesOf(definition, [bus, secondBus ?? earth], ohms);
  };
  if (form === 'matrix' || form === 'sequence') {
    if (connection.delta) throw new DssError('in delta, only kvar or R and X are supported');
    if (form === 'sequence' && phases < 3) throw new DssError('Z1 needs three phases');
    if (form === 'sequence') return inSeries(fromSequences(3, positive, zero ?? positive));
    return inSeries(
      square(phases, (i, j): Complex => [matrices.r?.[i]?.[j] ?? 0, matrices.x?.[i]?.[j] ?? 0]),
    );
  }

  const ohms: Complex = [given.r, form === 'kvar' ? (phases * legVolts ** 2) / 1000 / kvar : x];
  if (magnitude(ohms) === 0) throw new DssError('it has no impedance');
  const siemens = add(divide(ONE, ohms), [given.rp === 0 ? 0 : 1 / given.rp, 0]);
  if (connection.inSeries) {
    return inSeries(square(phases, (i, j) => (i === j ? divide(ONE, siemens) : ZERO)));
  }
  const on = definition.openTerminals.size === 0 ? 1 : 0;
  const [kw, leadingKvar] = scale(siemens, (on * phases * legVolts ** 2) / 1000);
  return {
    kind: 'reactor',
    ...partOf(definition),
    ...connection.bankLegs(),
    kw,
    kvar: -leadingKvar,
    law: CONSTANT_IMPEDANCE,
  };
}
