import {
  encodeData,
  floatStation,
  type FrameTime,
  type Phasor,
  type StationReading,
  type StreamConfig,
} from '@sunkeel/c37118';
import { InputError, type LineConfig, type PmuConfig } from '@sunkeel/contracts';
import { FRAMES_PER_SECOND, type LineSample, NOMINAL_HZ } from '../plant/plant.js';

const TIME_BASE = 1_000_000;
const STATION_NAME_LENGTH = 16;

export type Channels = Pick<LineConfig, 'voltage' | 'current'>;

export function channelsOf(phases: readonly string[] = ['a', 'b', 'c']): Channels {
  const [voltage, current] = ['V', 'I'].map((kind) =>
    phases.map((phase) => kind + phase.toUpperCase()),
  );
  return { voltage, current };
}

export function streamOf(
  { id, idcode }: Pick<PmuConfig, 'id' | 'idcode'>,
  line: Channels,
  { framesPerSecond, nominalHz } = {
    framesPerSecond: FRAMES_PER_SECOND,
    nominalHz: NOMINAL_HZ as number,
  },
): StreamConfig {
  if (nominalHz !== 50 && nominalHz !== 60) {
    throw new InputError(`A PMU works at 50 or 60 Hz, and the feeder has ${nominalHz} Hz.`);
  }
  const phasors = [
    ...line.voltage.map((name) => ({ name, kind: 'voltage' as const })),
    ...line.current.map((name) => ({ name, kind: 'current' as const })),
  ];
  const name = id.slice(0, STATION_NAME_LENGTH);
  const station = floatStation({ name, idcode, nominalHz, phasors });
  return { idcode, timeBase: TIME_BASE, dataRate: framesPerSecond, stations: [station] };
}

/** The stamp of a frame, counted from a whole second. */
export function timeOf({ dataRate }: StreamConfig, secondMs: number, frame: number): FrameTime {
  const seconds = Math.floor(frame / dataRate);
  const fracsec = Math.round(((frame - seconds * dataRate) * TIME_BASE) / dataRate);
  return { soc: secondMs / 1000 + seconds, fracsec };
}

/** Three phases become their positive sequence in a stream of one voltage and one current. */
export function frameOf(
  stream: StreamConfig,
  time: FrameTime,
  reading: StationReading,
): Uint8Array {
  const { phasors } = reading;
  if (stream.stations[0].phasors.length === phasors.length) {
    return encodeData(stream, time, [reading]);
  }
  const sequence = [phasors.slice(0, 3), phasors.slice(3)].map(positiveSequence);
  return encodeData(stream, time, [{ ...reading, phasors: sequence }]);
}

export function framesOf(
  stream: StreamConfig,
  secondMs: number,
  samples: LineSample[],
): Uint8Array[] {
  return samples.map(({ frequencyHz, rocofHzPerS, voltages, currents }, frame) => {
    const reading = { stat: 0, frequencyHz, rocofHzPerS, phasors: [...voltages, ...currents] };
    return frameOf(stream, timeOf(stream, secondMs, frame), reading);
  });
}

function positiveSequence(phases: Phasor[]): Phasor {
  let real = 0;
  let imaginary = 0;
  for (const [n, { magnitude, angleRad }] of phases.entries()) {
    real += (magnitude / 3) * Math.cos(angleRad + (2 * Math.PI * n) / 3);
    imaginary += (magnitude / 3) * Math.sin(angleRad + (2 * Math.PI * n) / 3);
  }
  return { magnitude: Math.hypot(real, imaginary), angleRad: Math.atan2(imaginary, real) };
}
