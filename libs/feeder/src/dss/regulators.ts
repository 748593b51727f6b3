import { clamp } from '@sunkeel/contracts';
import type { Regulator, ReverseSettings } from '../controls/settings.js';
import { tapAt } from '../flow/circuit.js';
import type { Elements } from './elements.js';
import { into, isEnabled, partOf, phaseChoiceOf, type Reader, terminalOf } from './reader.js';
import type { Definition } from './definition.js';
import { countOf, DssError, flagOf, numberOf, positiveOf } from './syntax.js';

/** The properties of a transformer that set its taps. */
const SETS_TAP = /^(taps?|windings|xfmrcode)$/;

/** Null if its transformer is out of service. A control that is off keeps its regulator locked. */
export function regulatorOf(
  reader: Reader,
  definition: Definition,
  elements: Elements,
  controlsAreOn: boolean,
): Regulator | null {
  const positive = { vreg: 120, band: 3, ctprim: 300, revvreg: 120, revband: 3 };
  const given = { r: 0, x: 0, ldc_z: 0, delay: 15, tapdelay: 2, maxtapchange: 16, vlimit: 0 };
  const backwards = { revr: 0, revx: 0, rev_z: 0, revthreshold: 100, revdelay: 60 };
  const flags = { reversible: false, revneutral: false, cogen: false, inversetime: false };
  let [name, bus, winding, tapWinding, ptRatio, remotePtRatio] = ['', '', 0, 0, 60, 60];
  let phase = 0 as Regulator['phase'];
  let tap = { step: 0, order: -1 };
  reader.apply(definition, {
    ...into(positive, positiveOf),
    ...into(given, numberOf),
    ...into(backwards, numberOf),
    ...into(flags, flagOf),
    transformer: (text) => (name = text.toLowerCase()),
    bus: (text) => (bus = text),
    winding: (text) => (winding = tapWinding = countOf(text, 3) - 1),
    tapwinding: (text) => (tapWinding = countOf(text, 3) - 1),
    ptratio: (text) => (ptRatio = remotePtRatio = positiveOf(text)),
    remoteptratio: (text) => (remotePtRatio = positiveOf(text)),
    tapnum: (text, { order }) => (tap = { step: numberOf(text), order }),
    ptphase: (text) => {
      const choice = phaseChoiceOf(text);
      if (choice === 'avg') throw new DssError('must be a phase, max or min');
      phase = choice;
    },
  });
  const transformer = elements.find(`transformer.${name}`);
  if (transformer?.kind !== 'transformer') return null;
  const [measured, tapped] = [winding, tapWinding].map((n) => transformer.windings[n]);
  if (!measured || !tapped) throw new DssError('its transformer has no such winding');
  // As in OpenDSS, a phase that the transformer lacks means its first.
  if (typeof phase === 'number' && phase >= measured.coils.length) phase = 0;

  const { assignments } = reader.script.definitions.get(`transformer.${name}`)!;
  const ownTap = assignments.findLast(({ property }) => SETS_TAP.test(property));
  if (tap.order > (ownTap?.order ?? -1)) {
    tapped.tap = clamp(tapAt(tapped, tap.step), tapped.minTap, tapped.maxTap);
  }
  // OpenDSS compensates in reverse only if it does so forwards.
  const compensates = given.r !== 0 || given.x !== 0 || given.ldc_z > 0;
  const reverse: ReverseSettings = {
    targetVolts: positive.revvreg,
    bandVolts: positive.revband,
    compensatorVolts: compensates ? [backwards.revr, backwards.revx] : [0, 0],
    compensatorZVolts: backwards.rev_z,
    cogeneration: flags.cogen,
    goesToNeutral: flags.revneutral,
    thresholdKw: backwards.revthreshold,
    delaySeconds: backwards.revdelay,
  };
  const remote = bus === '' ? null : { ...terminalOf(bus, 1, 2), ptRatio: remotePtRatio };
  // Only a delta winding is compared with a second node. A wye is measured to earth.
  if (remote && !measured.delta) remote.nodes[1] = 0;
  return {
    ...partOf(definition),
    transformer: name,
    winding,
    tapWinding,
    phase: remote ? 0 : phase,
    targetVolts: positive.vreg,
    bandVolts: positive.band,
    ptRatio,
    ctAmps: positive.ctprim,
    compensatorVolts: [given.r, given.x],
    compensatorZVolts: given.ldc_z,
    remote,
    limitVolts: given.vlimit > 0 ? given.vlimit : Infinity,
    reverse: !remote && (flags.reversible || flags.cogen) ? reverse : null,
    delaySeconds: given.delay,
    inverseTime: flags.inversetime,
    tapDelaySeconds: given.tapdelay,
    mostStepsAtOnce: controlsAreOn && isEnabled(definition) ? Math.max(given.maxtapchange, 0) : 0,
  };
}
