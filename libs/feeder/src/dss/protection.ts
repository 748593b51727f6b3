import { add, magnitude, ZERO } from '@sunkeel/signal';
import type { Protection } from '../controls/settings.js';
import type { Messages } from '../flow/messages.js';
import type { PowerFlow } from '../flow/power-flow.js';
import { type Elements, phasesAt } from './elements.js';
import { type Handlers, into, lowerCase, partOf, type Reader } from './reader.js';
import type { Definition } from './definition.js';
import { countOf, DssError, numberOf, numbersOf, wordsOf } from './syntax.js';

export const PROTECTION_CLASSES = ['fuse', 'recloser', 'relay', 'swtcontrol'];

/** The multiple of the rated current at which OpenDSS's own curves start; 1 for the others. */
const CURVE_STARTS = new Map(Object.entries({ tlink: 2, klink: 2, none: Infinity }));

/** The currents at which OpenDSS would open it. Null if no current does. */
export function protectionOf(
  reader: Reader,
  definition: Definition,
  elements: Elements,
): Protection | null {
  const { kind } = definition;
  const names = { monitoredobj: '', type: 'current' };
  const amps = { ratedcurrent: 1, phasetrip: 1, groundtrip: 1 };
  const instant = { phaseinst: 0, groundinst: 0 };
  const curves = {
    fusecurve: kind === 'fuse' ? 'tlink' : 'none',
    phasefast: kind === 'recloser' ? 'a' : 'none',
    phasecurve: 'none',
    groundfast: 'none',
    groundcurve: 'none',
  };
  let [end, opens] = [0, false];
  const setState: Handlers[string] = (text) =>
    (opens = wordsOf(text).some((w) => /^[ot]/i.test(w)));
  reader.apply(definition, {
    ...into(names, lowerCase),
    ...into(curves, lowerCase),
    ...into(amps, numberOf),
    ...into(instant, numberOf),
    monitoredterm: (text) => (end = countOf(text, 3) - 1),
    action: setState,
    state: setState,
    normal: (text, at) => opens || setState(text, at),
  });
  if (opens) {
    const what = kind === 'swtcontrol' ? 'an open SwtControl' : 'open protection';
    throw new DssError(`${what} is not supported; open its line instead`);
  }
  const branch = elements.branches.get(names.monitoredobj);
  if (!branch?.terminals[end]) return null;
  if (!names.type.startsWith('c')) {
    reader.warn(definition, 'a relay of this type may open in OpenDSS. Here it stays closed.');
    return null;
  }
  const start = (...keys: (keyof typeof curves)[]): number =>
    Math.min(...keys.map((key) => curveStart(reader, curves[key])));
  return {
    ...partOf(definition),
    branch,
    end,
    phaseAmps: Math.min(
      amps.ratedcurrent * start('fusecurve') || Infinity,
      amps.phasetrip * start('phasefast', 'phasecurve') || Infinity,
      instant.phaseinst || Infinity,
    ),
    earthAmps: Math.min(
      amps.groundtrip * start('groundfast', 'groundcurve') || Infinity,
      instant.groundinst || Infinity,
    ),
  };
}

function curveStart(reader: Reader, name: string): number {
  let start = CURVE_STARTS.get(name) ?? 1;
  const curve = reader.script.definitions.get(`tcc_curve.${name}`);
  if (curve) reader.apply(curve, { c_array: (text) => (start = Math.min(...numbersOf(text))) });
  return start;
}

/** In OpenDSS an overloaded device opens even in a snapshot. */
export function warnOfOverloads(flow: PowerFlow, warnings: Messages): void {
  for (const { origin, branch, end, phaseAmps, earthAmps } of flow.topology.circuit.protection) {
    const currents = phasesAt(branch, end).nodes.map((_, n) => flow.currentInto(branch, end, n));
    const [amps, limit] =
      [
        [Math.max(...currents.map(magnitude)), phaseAmps],
        [magnitude(currents.reduce(add, ZERO)), earthAmps],
      ].find(([carried, most]) => carried >= most) ?? [];
    if (amps === undefined) continue;
    warnings.add(
      `${origin}: `,
      `it carries ${amps.toFixed(0)} A and trips from ${limit.toFixed(0)} A, so OpenDSS would ` +
        'open it. Here it stays closed.',
    );
  }
}
