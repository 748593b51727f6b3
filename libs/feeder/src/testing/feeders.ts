import { InputError } from '@sunkeel/contracts';
import { readFeeder, type Solution, solveFeeder } from '../index.js';

/** A source of 12.47 kV on the bus `s`, with next to no impedance. */
export const STIFF = 'New Circuit.c basekv=12.47 bus1=s r1=0 x1=1e-6 r0=0 x0=1e-6\n';
/** Its volts to earth. */
export const PHASE_VOLTS = 12_470 / Math.sqrt(3);

export function feederOf(
  text: string,
  warn?: (text: string) => void,
  files: Record<string, string | Uint8Array> = {},
) {
  return readFeeder(
    'main.dss',
    (name) => {
      const content = name === 'main.dss' ? text : files[name];
      if (content === undefined) throw new InputError(`Cannot read ${name}`);
      return typeof content === 'string'
        ? { name, text: content }
        : { name, text: '', bytes: () => content };
    },
    warn,
  );
}

export function warningsOf(text: string) {
  const warnings: string[] = [];
  feederOf(text, (warning) => warnings.push(warning));
  return warnings;
}

export const puAt = ({ voltages }: Solution, bus: string, phase = 'a') =>
  voltages.find((each) => each.bus === bus && each.phase === phase)!.pu;

export const solved = (text: string) => solveFeeder(feederOf(text));

/** Volts and degrees of each phase, to earth or to the next phase. */
export function phasorsAt({ voltages }: Solution, bus: string, baseKv: number, delta = false) {
  const parts = voltages
    .filter((each) => each.bus === bus)
    .map(({ pu, angleDeg }) =>
      [Math.cos, Math.sin].map(
        (f) => ((pu * baseKv * 1000) / 3 ** 0.5) * f((angleDeg * Math.PI) / 180),
      ),
    );
  return parts.map(([re, im], n) => {
    const [x, y] = delta ? [re - parts[(n + 1) % 3][0], im - parts[(n + 1) % 3][1]] : [re, im];
    return { volts: Math.hypot(x, y), deg: (Math.atan2(y, x) * 180) / Math.PI };
  });
}
