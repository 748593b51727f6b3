import { type Complex, ZERO } from '@sunkeel/signal';
import type { Line, Shunt } from '../flow/circuit.js';
import { square } from '../flow/complex-matrix.js';
import { CONSTANT_IMPEDANCE } from '../flow/voltage-law.js';
import { Connection } from './connection.js';
import { seriesOf } from './lines.js';
import { ONLY_ZERO, partOf, type Reader } from './reader.js';
import type { Definition } from './definition.js';
import { countOf, DssError, numbersOf } from './syntax.js';

const MOST_STEPS = 100;

/** A bank on a bus, or a series capacitor. As in OpenDSS, every step has the size of the first. */
export function capacitorOf(reader: Reader, definition: Definition): Shunt | Line {
  const connection = new Connection(reader, definition);
  let [stepSize, unit, states] = [1200, 'kvar', [1]];
  function setSize(text: string, newUnit: string): void {
    const sizes = numbersOf(text);
    if (sizes.length === 0) throw new DssError('needs a number');
    [stepSize, unit] = [sizes[0], newUnit];
    if (sizes.length > states.length) {
      reader.warn(definition, 'as in OpenDSS, sizes beyond numsteps are left out. Give it first.');
    } else if (sizes.some((size) => size !== stepSize)) {
      reader.warn(definition, 'as in OpenDSS, every step has the size of the first.');
    }
  }
  reader.apply(definition, {
    ...connection.handlers,
    kvar: (text) => setSize(text, 'kvar'),
    cuf: (text) => setSize(text, 'microfarads'),
    numsteps: (text) => {
      const count = countOf(text, MOST_STEPS);
      // A bank of one step is divided up.
      if (states.length === 1 && unit === 'kvar') stepSize /= count;
      const kept = states.length === 1 ? [] : states;
      states = Array.from({ length: count }, (_, n) => kept[n] ?? 1);
    },
    states: (text) => {
      const given = numbersOf(text);
      states = states.map((_, n) => Number(given[n] === 1));
    },
    r: ONLY_ZERO,
    xl: ONLY_ZERO,
    harm: ONLY_ZERO,
  });

  const { phases, legVolts, delta, bus, secondBus } = connection;
  const kvarPerSiemens = (phases * legVolts ** 2) / 1000;
  const siemensPerMicrofarad = 2e-6 * Math.PI * reader.frequencyHz;
  const stepKvar = stepSize * (unit === 'kvar' ? 1 : siemensPerMicrofarad * kvarPerSiemens);
  const closedKvar = (): number => stepKvar * states.filter((state) => state === 1).length;
  if (connection.inSeries) {
    if (closedKvar() === 0) throw new DssError('a series capacitor needs a closed step');
    const ohms: Complex = [0, -kvarPerSiemens / closedKvar()];
    const matrix = square(phases, (i, j) => (i === j ? ohms : ZERO));
    return seriesOf(definition, [bus, secondBus], matrix);
  }
  if (definition.openTerminals.size > 0) states.fill(0);
  return {
    kind: 'capacitor',
    ...partOf(definition),
    ...connection.bankLegs(),
    kw: 0,
    kvar: -closedKvar(),
    law: CONSTANT_IMPEDANCE,
    steps: { kvar: stepKvar, states, delta },
  };
}
