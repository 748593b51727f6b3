import type { CapacitorControl, PhaseChoice } from '../controls/settings.js';
import { powerFactorOf } from './connection.js';
import { type Elements, phasesAt } from './elements.js';
import { into, lowerCase, partOf, phaseChoiceOf, type Reader } from './reader.js';
import type { Definition } from './definition.js';
import { choiceOf, countOf, DssError, flagOf, numberOf, positiveOf } from './syntax.js';

const TYPES = ['current', 'voltage', 'kvar', 'time', 'pf', 'powerfactor'] as const;
const DEFAULT_POWER_FACTORS = { on: 0.95, off: 1.05 };

/** Null if its capacitor or its element is out of service. */
export function capacitorControlOf(
  reader: Reader,
  definition: Definition,
  elements: Elements,
): CapacitorControl | null {
  const names = { element: '', capacitor: '', vbus: '' };
  const ratios = { ptratio: 60, ctratio: 60 };
  const given = { delay: 15, delayoff: 15, deadtime: 300, vmin: 115, vmax: 126, pctminkvar: 50 };
  const phases: Record<'ptphase' | 'ctphase', PhaseChoice> = { ptphase: 0, ctphase: 0 };
  const levels = { on: 300, off: 200 };
  const powerFactors = { ...DEFAULT_POWER_FACTORS };
  let type = 'current' as CapacitorControl['type'];
  let [end, overrides] = [0, false];
  // As in OpenDSS, a setting is a power factor only if `type=pf` came before it.
  function setLevel(key: 'on' | 'off', text: string): void {
    levels[key] = type === 'pf' ? powerFactorOf(text) : numberOf(text);
    if (type === 'pf') powerFactors[key] = levels[key] < 0 ? 2 + levels[key] : levels[key];
  }
  reader.apply(definition, {
    ...into(names, lowerCase),
    ...into(ratios, positiveOf),
    ...into(given, numberOf),
    ...into(phases, phaseChoiceOf),
    terminal: (text) => (end = countOf(text, 3) - 1),
    type: (text) => {
      const choice = choiceOf(text, TYPES);
      type = choice === 'powerfactor' ? 'pf' : choice;
      Object.assign(powerFactors, DEFAULT_POWER_FACTORS);
    },
    onsetting: (text) => setLevel('on', text),
    offsetting: (text) => setLevel('off', text),
    voltoverride: (text) => (overrides = flagOf(text)),
  });

  const capacitor = elements.find(`capacitor.${names.capacitor.replace(/^capacitor\./, '')}`);
  if (!capacitor) return null;
  if (capacitor.kind !== 'capacitor') throw new DssError('a series capacitor cannot be switched');
  if (names.element === '' && type !== 'time') throw new DssError('it needs an element to measure');
  const element = names.element === '' ? capacitor : elements.find(names.element);
  const needsCurrent = type !== 'voltage' && type !== 'time';
  if (!element) {
    reader.warn(definition, `"${names.element}" is out of service, so the bank does not switch.`);
    return null;
  }
  if (needsCurrent && !('terminals' in element)) {
    throw new DssError(`"${names.element}" must be a line or a transformer`);
  }
  const terminal = phasesAt(element, end);
  for (const key of ['ptphase', 'ctphase'] as const) {
    const phase = phases[key];
    if (typeof phase !== 'number' || phase < terminal.nodes.length) continue;
    reader.warn(definition, `its element has no conductor for ${key}, so the first is measured.`);
    phases[key] = 0;
  }
  const override = {
    minVolts: given.vmin,
    maxVolts: given.vmax,
    terminal: { ...terminal, bus: names.vbus.split('.')[0] || terminal.bus },
  };
  return {
    ...partOf(definition),
    capacitor,
    type,
    ...(type === 'pf' ? powerFactors : levels),
    terminal,
    metered: needsCurrent && 'terminals' in element ? { branch: element, end } : null,
    ptRatio: ratios.ptratio,
    ctRatio: ratios.ctratio,
    ptPhase: phases.ptphase,
    ctPhase: phases.ctphase,
    override: overrides && type !== 'voltage' ? override : null,
    leastKvarShare: given.pctminkvar / 100,
    closeDelaySeconds: given.delay,
    openDelaySeconds: given.delayoff,
    deadSeconds: given.deadtime,
  };
}
