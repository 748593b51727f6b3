import { InputError, printable } from '@sunkeel/contracts';
import { type Solution, solveFeeder } from '@sunkeel/feeder';
import { jsonText, textTable } from '../printing.js';
import { loadFeeder } from '../twin/dss-files.js';

const TAP = /^([^=]+)=([+-]?\d+)$/;

/** Taps may also follow each other after one --tap, and then arrive among the arguments. */
export function powerflow(words: string[], flags: { tap?: string[]; json?: boolean }): void {
  const files = words.filter((word) => !flags.tap || !TAP.test(word));
  if (files.length !== 1) throw new InputError('Give one file, and taps as in --tap reg1a=7.');
  const taps = [...(flags.tap ?? []), ...words.filter((word) => word !== files[0])]
    .flatMap((text) => text.split(','))
    .map((text) => {
      const [, name, step] = TAP.exec(text) ?? [];
      if (name) return [name, Number(step)];
      throw new InputError(`--tap ${text}: give a regulator and a whole step, as in reg1a=7.`);
    });
  const solution = solveFeeder(loadFeeder(files[0]), Object.fromEntries(taps));
  process.stdout.write(flags.json ? solutionJson(solution) : solutionText(solution));
}

function rounded(value: number, digits: number): number {
  return Number(value.toFixed(digits));
}

function solutionJson(solution: Solution): string {
  const { sourceKw, sourceKvar, lossesKw, voltages, taps, capacitors } = solution;
  return jsonText({
    sourceKw: rounded(sourceKw, 3),
    sourceKvar: rounded(sourceKvar, 3),
    lossesKw: rounded(lossesKw, 3),
    voltages: voltages.map(({ bus, phase, pu, angleDeg }) => ({
      bus,
      phase,
      pu: rounded(pu, 6),
      angleDeg: rounded(angleDeg, 4),
    })),
    taps: Object.keys(taps).length > 0 ? taps : undefined,
    capacitors,
  });
}

function stateText(states: number[]): string {
  const closed = states.filter((state) => state === 1).length;
  if (states.length > 1) return `${closed} of ${states.length} steps closed`;
  return closed === 1 ? 'closed' : 'open';
}

function solutionText(solution: Solution): string {
  const { sourceKw, sourceKvar, lossesKw, voltages, taps, capacitors = {} } = solution;
  const rows = new Map<string, string[]>();
  for (const { bus, phase, pu, angleDeg } of voltages) {
    const row = rows.get(bus) ?? [bus, '', '', '', '', '', ''];
    row.splice(1 + 2 * 'abc'.indexOf(phase), 2, pu.toFixed(4), rounded(angleDeg, 2).toFixed(2));
    rows.set(bus, row);
  }
  const byLevel = voltages.toSorted((a, b) => a.pu - b.pu);
  const [lowest, highest] = [byLevel[0], byLevel.at(-1)!].map(
    ({ bus, phase, pu }) => `${pu.toFixed(4)} pu at ${printable(bus)} ${phase}`,
  );
  const steps = Object.entries(taps).map(([name, step]) => `${printable(name)}=${step}`);
  const banks = Object.entries(capacitors).map(
    ([name, states]) => `${printable(name)} ${stateText(states)}`,
  );
  const head = ['Bus', 'a, pu', 'deg', 'b, pu', 'deg', 'c, pu', 'deg'];
  return [
    textTable([head, ...rows.values()], 1),
    `Source   ${sourceKw.toFixed(1)} kW, ${sourceKvar.toFixed(1)} kvar`,
    `Losses   ${lossesKw.toFixed(1)} kW`,
    `Voltage  from ${lowest} to ${highest}`,
    ...(steps.length > 0 ? [`Taps     ${steps.join(' ')}`] : []),
    ...(banks.length > 0 ? [`Banks    ${banks.join(', ')}`] : []),
    '',
  ].join('\n');
}
