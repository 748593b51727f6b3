import { dataFrameBytes, type StationConfig, type StreamConfig } from './configuration.js';
import {
  ANGLE_STEPS_PER_RAD,
  FREQUENCY_STEPS_PER_HZ,
  MISSING,
  ROCOF_STEPS,
  type StationReading,
  wrapAngle,
} from './data-frame.js';
import { encodeFrame, ENVELOPE_BYTES, type FrameTime, PAYLOAD_AT } from './envelope.js';

/** One reading a station. An integer field saturates; NaN becomes the mark of a missing value. */
export function encodeData(
  config: StreamConfig,
  time: FrameTime,
  readings: readonly StationReading[],
): Uint8Array {
  const payloadBytes = dataFrameBytes(config) - ENVELOPE_BYTES;
  return encodeFrame('data', config.idcode, time, payloadBytes, (_, view) => {
    let at = PAYLOAD_AT;
    for (let n = 0; n < config.stations.length; n++) {
      at = writeStation(view, at, config.stations[n], readings[n]);
    }
  });
}

function writeStation(
  view: DataView,
  from: number,
  { format, phasors, analogs, digitals, nominalHz }: StationConfig,
  reading: StationReading,
): number {
  let at = writeWord(view, from, reading.stat);
  const writePart = format.floatPhasors ? writeFloat : writeInteger;
  for (let n = 0; n < phasors.length; n++) {
    const magnitude = reading.phasors[n].magnitude / phasors[n].scale;
    const angleRad = wrapAngle(reading.phasors[n].angleRad + phasors[n].angleOffsetRad);
    if (!format.polar) {
      at = writePart(view, at, magnitude * Math.cos(angleRad));
      at = writePart(view, at, magnitude * Math.sin(angleRad));
    } else if (format.floatPhasors) {
      at = writeFloat(view, writeFloat(view, at, magnitude), angleRad);
    } else {
      at = writeWord(view, at, Math.max(0, Math.min(0xffff, Math.round(magnitude))));
      at = writeInteger(view, at, Number.isNaN(magnitude) ? NaN : angleRad * ANGLE_STEPS_PER_RAD);
    }
  }
  if (format.floatFrequency) {
    at = writeFloat(view, writeFloat(view, at, reading.frequencyHz), reading.rocofHzPerS);
  } else {
    at = writeInteger(view, at, (reading.frequencyHz - nominalHz) * FREQUENCY_STEPS_PER_HZ);
    at = writeInteger(view, at, reading.rocofHzPerS * ROCOF_STEPS);
  }
  const writeAnalog = format.floatAnalogs ? writeFloat : writeInteger;
  for (let n = 0; n < analogs.length; n++) {
    const value = reading.analogs?.[n] ?? NaN;
    at = writeAnalog(view, at, (value - analogs[n].offset) / analogs[n].gain);
  }
  for (let n = 0; n < digitals.length; n++) at = writeWord(view, at, reading.digitals?.[n] ?? 0);
  return at;
}

function writeWord(view: DataView, at: number, value: number): number {
  view.setUint16(at, value);
  return at + 2;
}

function writeInteger(view: DataView, at: number, value: number): number {
  const held = Math.max(-0x7fff, Math.min(0x7fff, Math.round(value)));
  return writeWord(view, at, Number.isNaN(value) ? MISSING : held);
}

function writeFloat(view: DataView, at: number, value: number): number {
  view.setFloat32(at, value);
  return at + 4;
}
