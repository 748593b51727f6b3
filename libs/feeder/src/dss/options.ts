import { earthModelOf } from './geometry.js';
import { only, ONLY_NO, ONLY_ZERO, type Reader } from './reader.js';
import { type Assignment, isSnapshotMode } from './definition.js';
import { choiceOf, DssError, expand, numberOf, numbersOf, positiveOf } from './syntax.js';

const OTHER_MODES = `daily yearly dutycycle direct dynamics harmonics harmonict time peakday
  faultstudy autoadd m1 m2 m3 mf ld1 ld2`.split(/\s+/);

export interface Options {
  voltageBasesKv: number[];
  controlsAreOn: boolean;
  hourOfDay: number;
}

/** What `set` leaves at the end of the script. The frequency and the factors go into the reader. */
export function readOptions(reader: Reader): Options {
  let [voltageBasesKv, controlsAreOn, hour, seconds] = [[] as number[], true, 0, 0];
  function warn({ place, property, text }: Assignment, message: string): void {
    reader.warnings.add(`${place}: ${property}=${text}: `, message);
  }
  const assignments = reader.script.options;
  const position = { place: '', order: 0, base: null };
  reader.apply(
    { kind: 'set', name: 'option', ...position, assignments, openTerminals: new Set() },
    {
      mode: (text, at) => {
        if (isSnapshotMode(text)) return;
        if (!expand(text.slice(0, 4), OTHER_MODES)) throw new DssError('is not a mode');
        warn(at, 'this mode is not run. The feeder is solved as a snapshot, without its shapes.');
      },
      controlmode: (text, at) => {
        const mode = choiceOf(text, ['off', 'static', 'event', 'time', 'multirate']);
        controlsAreOn = mode !== 'off';
        if (controlsAreOn && mode !== 'static') warn(at, 'the controls act as in static mode.');
      },
      loadmult: (text) => (reader.loadFactor = numberOf(text)),
      genmult: (text) => (reader.generatorFactor = numberOf(text)),
      voltagebases: (text) => (voltageBasesKv = numbersOf(text).filter((kv) => kv > 0)),
      hour: (text) => (hour = numberOf(text)),
      sec: (text) => (seconds = numberOf(text)),
      time: (text) => ([hour = 0, seconds = 0] = numbersOf(text)),
      // Each line takes the model that held when it was made, so here it is only checked.
      earthmodel: earthModelOf,
      defaultbasefrequency: (text) => (reader.frequencyHz = positiveOf(text)),
      basefrequency: (text) => (reader.frequencyHz = positiveOf(text)),
      frequency: (text) => reader.sameFrequency(text),
      loadmodel: only(/^p/i),
      cktmodel: only(/^m/i),
      year: ONLY_ZERO,
      allowduplicates: ONLY_NO,
      longlinecorrection: ONLY_NO,
    },
  );
  return { voltageBasesKv, controlsAreOn, hourOfDay: (hour + seconds / 3600) % 24 };
}
