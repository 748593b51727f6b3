import type { InverterControl, PhaseChoice } from '../controls/settings.js';
import type { Curve } from '../interpolate.js';
import { curveOf } from './curves.js';
import type { Elements } from './elements.js';
import type { Der } from './inverters.js';
import { type Handlers, only, partOf, phaseChoiceOf, type Reader, terminalOf } from './reader.js';
import type { Definition } from './definition.js';
import { choiceOf, DssError, numberOf, numbersOf, wordsOf } from './syntax.js';

const WATT_BASES = ['pavailablepu', 'pmpppu', 'pctpmpppu', 'kvaratingpu'] as const;

interface Settings {
  /** `class.name`; empty if none is listed. */
  ders: string[];
  mode: 'voltvar' | 'voltwatt' | 'vv_vw' | null;
  curves: Record<'vvc_curve1' | 'voltwatt_curve' | 'voltwattch_curve', Curve | null>;
  varBase: 'varaval' | 'varmax';
  wattBase: (typeof WATT_BASES)[number];
  phase: PhaseChoice;
  buses: string[];
  busVolts: number[];
}

/** One control for each PV system and battery that an InvControl governs. */
export function inverterControlsOf(
  reader: Reader,
  definition: Definition,
  elements: Elements,
  ders: ReadonlyMap<string, Der>,
): InverterControl[] {
  const settings = settingsOf(reader, definition);
  const { mode, curves, buses, busVolts } = settings;
  if (mode === null) {
    reader.warn(definition, 'it has no mode, so as in OpenDSS it does nothing.');
    return [];
  }
  if (mode !== 'voltwatt' && !curves.vvc_curve1) throw new DssError('volt-var needs vvc_curve1');
  if (mode !== 'voltvar' && !curves.voltwatt_curve && !curves.voltwattch_curve) {
    throw new DssError('volt-watt needs voltwatt_curve');
  }
  if (busVolts.length < buses.length || busVolts.some((volts) => volts <= 0)) {
    throw new DssError('each monbus needs its volts in monbusesvbase');
  }
  const keys = settings.ders.length > 0 ? settings.ders : defaultList(reader, definition, ders);
  return keys.flatMap((key) => {
    if (!elements.find(key)) return [];
    if (!ders.has(key)) throw new DssError(`"${key}" is not a PV system or storage`);
    return [controlOf(reader, definition, settings, ders.get(key)!)];
  });
}

/** Without a list, OpenDSS takes the PV systems and batteries that exist by then, if any do. */
function defaultList(
  reader: Reader,
  definition: Definition,
  ders: ReadonlyMap<string, Der>,
): string[] {
  const all = [...ders.keys()];
  const earlier = all.filter((key) => reader.script.definitions.get(key)!.order < definition.order);
  if (earlier.length === 0 || earlier.length === all.length) return all;
  reader.warn(definition, 'as in OpenDSS, it does not govern the DERs that are defined after it.');
  return earlier;
}

function settingsOf(reader: Reader, definition: Definition): Settings {
  const curves = { vvc_curve1: null, voltwatt_curve: null, voltwattch_curve: null };
  const settings: Settings = {
    ders: [],
    mode: null,
    curves,
    varBase: 'varaval',
    wattBase: 'pmpppu',
    phase: 'avg',
    buses: [],
    busVolts: [],
  };
  const noHistory = (property: string): void =>
    reader.warn(definition, `${property} needs past voltages, and is left out in studies too.`);
  const handlers: Handlers = {
    derlist: (text) => (settings.ders = wordsOf(text.toLowerCase())),
    pvsystemlist: (text) =>
      (settings.ders = wordsOf(text.toLowerCase()).map((name) => `pvsystem.${name}`)),
    mode: (text) => (settings.mode = choiceOf(text, ['voltvar', 'voltwatt'] as const)),
    combimode: (text) => (settings.mode = choiceOf(text, ['vv_vw'] as const)),
    refreactivepower: (text) => (settings.varBase = choiceOf(text, ['varaval', 'varmax'])),
    voltwattyaxis: (text) => (settings.wattBase = choiceOf(text, WATT_BASES)),
    monvoltagecalc: (text) => (settings.phase = phaseChoiceOf(text)),
    monbus: (text) => (settings.buses = wordsOf(text)),
    monbusesvbase: (text) => (settings.busVolts = numbersOf(text)),
    rateofchangemode: only(/^i/i),
    hysteresis_offset: (text) => numberOf(text) !== 0 && noHistory('hysteresis_offset'),
    voltage_curvex_ref: (text) =>
      choiceOf(text, ['rated', 'avg', 'ravg']) !== 'rated' && noHistory('voltage_curvex_ref'),
  };
  for (const key of ['vvc_curve1', 'voltwatt_curve', 'voltwattch_curve'] as const) {
    handlers[key] = (text, at) => (settings.curves[key] = curveOf(reader, text, at));
  }
  reader.apply(definition, handlers);
  return settings;
}

function controlOf(
  reader: Reader,
  definition: Definition,
  settings: Settings,
  der: Der,
): InverterControl {
  const { mode, curves, varBase, wattBase, phase, buses, busVolts } = settings;
  const { shunt, rating, terminal, ratedVolts, power } = der;
  const sensors =
    buses.length > 0
      ? buses.map((bus, n) => ({ ...terminalOf(bus, 1, 2), baseVolts: busVolts[n] }))
      : terminal.nodes.map((node) => ({ ...terminal, nodes: [node, 0], baseVolts: ratedVolts }));
  if (typeof phase === 'number' && phase >= sensors.length) {
    throw new DssError(`"${shunt.name}" has no phase for monvoltagecalc`);
  }
  if (buses.length === 0 && shunt.legs.length === 1 && [1, 2, 3].includes(shunt.legs[0][1])) {
    reader.warn(
      definition,
      `"${shunt.name}" lies between two phases, but as in OpenDSS its voltage is measured to ` +
        'earth. Give monbus.',
    );
  }
  if (mode !== 'voltwatt' && varBase === 'varaval' && Math.abs(power.availableKw) >= rating.kva) {
    reader.warn(
      definition,
      `"${shunt.name}" is at its kVA, so it has no vars available. OpenDSS may hunt there.`,
    );
  }
  // From here on the control applies the inverter's limits, so it starts from the power available.
  shunt.kw = -power.availableKw;
  const basesKw = { pmpppu: power.nameplateKw, pctpmpppu: power.capKw, kvaratingpu: rating.kva };
  const voltWatt = {
    discharging: curves.voltwatt_curve,
    charging: curves.voltwattch_curve,
    baseKw: wattBase === 'pavailablepu' ? 0 : basesKw[wattBase],
    availableFactor: wattBase === 'pavailablepu' ? power.uncappedKw / power.availableKw || 1 : 0,
  };
  const base = varBase === 'varaval' ? 'available' : 'maximum';
  return {
    ...partOf(definition),
    shunt,
    // Volt-var sets the reactive power, so there is no power factor to keep.
    rating:
      mode !== 'voltwatt' && rating.priority === 'pf' ? { ...rating, priority: 'var' } : rating,
    sensors,
    phase,
    voltVar: mode === 'voltwatt' ? null : { curve: curves.vvc_curve1!, base },
    voltWatt: mode === 'voltvar' ? null : voltWatt,
  };
}
