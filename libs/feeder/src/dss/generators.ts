import { kvarAt } from '../controls/inverter-output.js';
import type { GeneratorControl } from '../controls/settings.js';
import type { Shunt } from '../flow/circuit.js';
import { CONSTANT_IMPEDANCE, constantPower, type VoltageLaw } from '../flow/voltage-law.js';
import { Connection, powerFactorFrom, powerFactorOf } from './connection.js';
import { shapeHandlers } from './load-shapes.js';
import { into, only, ONLY_NO, ONLY_ZERO, partOf, type Reader } from './reader.js';
import type { Definition } from './definition.js';
import { DssError, numberOf, positiveOf } from './syntax.js';

const HOLDS_VOLTAGE = 3;
/** By OpenDSS's model number. */
const LAWS = new Map<number, Partial<VoltageLaw>>([
  [1, {}],
  [2, CONSTANT_IMPEDANCE],
  [HOLDS_VOLTAGE, constantPower(0.5, Infinity)],
  [7, { currentLimited: true }],
]);

/** Unlike on a load, kW and pf change the kvar at once, and kvar changes the pf. */
export function generatorOf(
  reader: Reader,
  definition: Definition,
): { shunt: Shunt; control: GeneratorControl | null } {
  const connection = new Connection(reader, definition);
  const given = { vminpu: 0.9, vmaxpu: 1.1, maxkvar: 120, minkvar: -120 };
  let [kw, kvar, pf, model, targetPu, fixed] = [1000, 60, 0.88, 1, 1, false];
  function setKvar(value: number): void {
    kvar = value;
    given.maxkvar = 2 * Math.abs(kvar);
    given.minkvar = -given.maxkvar;
  }
  function setKvarAndPf(value: number): void {
    setKvar(value);
    pf = powerFactorFrom(kw, kvar) ?? 1;
  }
  reader.apply(definition, {
    ...connection.handlers,
    ...into(given, numberOf),
    ...shapeHandlers(reader, (peak) => {
      kw = peak.kw;
      setKvarAndPf(peak.kvar);
    }),
    kw: (text) => setKvar(kvarAt((kw = numberOf(text)), pf)),
    pf: (text) => setKvar(kvarAt(kw, (pf = powerFactorOf(text)))),
    kvar: (text) => setKvarAndPf(numberOf(text)),
    vpu: (text) => (targetPu = positiveOf(text)),
    model: (text) => {
      if (!LAWS.has(numberOf(text))) throw new DssError('only 1, 2, 3 and 7 are supported');
      model = numberOf(text);
    },
    status: (text) => (fixed = /^f/i.test(text)),
    dispmode: only(/^d/i),
    dispvalue: ONLY_ZERO,
    balanced: ONLY_NO,
  });
  const factor = fixed ? 1 : reader.generatorFactor;
  const shunt: Shunt = {
    kind: 'generator',
    ...partOf(definition),
    ...connection.legs(),
    kw: -kw * factor,
    kvar: -kvar * factor,
    law: { ...constantPower(given.vminpu, given.vmaxpu), ...LAWS.get(model) },
  };
  if (model !== HOLDS_VOLTAGE) return { shunt, control: null };
  const limits = { minKvar: given.minkvar, maxKvar: given.maxkvar };
  return { shunt, control: { ...partOf(definition), shunt, targetPu, ...limits } };
}
