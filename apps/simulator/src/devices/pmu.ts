import { encodeData, floatStation, type Phasor, type StreamConfig } from '@sunkeel/c37118';
import type { LineConfig, PmuConfig } from '@sunkeel/contracts';
import { FRAMES_PER_SECOND, type LineSample, NOMINAL_HZ } from '../plant/plant.js';

const TIME_BASE = 1_000_000;
const STATION_NAME_LENGTH = 16;

/** A PMU with the channels that the site names for its line. */
export function streamOf({ id, idcode }: PmuConfig, line: LineConfig): StreamConfig {
  const phasors = [
    ...line.voltage.map((name) => ({ name, kind: 'voltage' as const })),
    ...line.current.map((name) => ({ name, kind: 'current' as const })),
  ];
  const name = id.slice(0, STATION_NAME_LENGTH);
  const station = floatStation({ name, idcode, nominalHz: NOMINAL_HZ, phasors });
  return { idcode, timeBase: TIME_BASE, dataRate: FRAMES_PER_SECOND, stations: [station] };
}

export function framesOf(
  stream: StreamConfig,
  secondMs: number,
  samples: LineSample[],
): Uint8Array[] {
  const soc = secondMs / 1000;
  const threePhase = stream.stations[0].phasors.length > 2;
  return samples.map(({ frequencyHz, rocofHzPerS, voltages, currents }, frame) => {
    const fracsec = Math.round((frame * TIME_BASE) / FRAMES_PER_SECOND);
    const phasors = threePhase
      ? [...voltages, ...currents]
      : [positiveSequence(voltages), positiveSequence(currents)];
    return encodeData(stream, { soc, fracsec }, [{ stat: 0, frequencyHz, rocofHzPerS, phasors }]);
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
