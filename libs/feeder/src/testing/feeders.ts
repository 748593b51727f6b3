import { InputError } from '@sunkeel/contracts';
import { readFeeder, type Solution, solveFeeder } from '../index.js';

export function feederOf(text: string, warn?: (text: string) => void) {
  return readFeeder(
    'main.dss',
    (name) => {
      if (name !== 'main.dss') throw new InputError(`Cannot read ${name}`);
      return { name, text };
    },
    warn,
  );
}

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
