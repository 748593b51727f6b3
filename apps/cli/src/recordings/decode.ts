import { once } from 'node:events';
import type { DataFrame } from '@sunkeel/c37118';
import { InputError, printable } from '@sunkeel/contracts';
import { captureFrames, microsecondTime } from '@sunkeel/recordings';
import { terminalReporter } from './terminal-reporter.js';

const DEGREES_PER_RAD = 180 / Math.PI;

export interface DecodeFlags {
  json?: boolean;
  idcode?: number;
}

function timeOf({ soc, fracsec, config }: DataFrame): string {
  return microsecondTime(soc, fracsec / config.timeBase);
}

/** A missing value is NaN, which JSON writes as null. */
function asJson(frame: DataFrame): string {
  const pmus = frame.config.stations.map((station, at) => ({
    station: station.name,
    stat: frame.stat(at),
    frequencyHz: frame.frequencyHz(at),
    phasors: station.phasors.map(({ name }, phasor) => ({
      name,
      magnitude: frame.magnitude(at, phasor),
      angleDeg: frame.angleRad(at, phasor) * DEGREES_PER_RAD,
    })),
  }));
  return JSON.stringify({ idcode: frame.idcode, time: timeOf(frame), pmus });
}

function fixed(value: number, digits: number): string {
  return Number.isFinite(value) ? value.toFixed(digits) : '?';
}

function asText(frame: DataFrame): string {
  const lines = frame.config.stations.map((station, at) => {
    const phasors = station.phasors.map(({ name, kind }, phasor) => {
      const magnitude = `${fixed(frame.magnitude(at, phasor), 2)} ${kind === 'voltage' ? 'V' : 'A'}`;
      return `${name} ${magnitude} ${fixed(frame.angleRad(at, phasor) * DEGREES_PER_RAD, 2)}°`;
    });
    const stat = `STAT 0x${frame.stat(at).toString(16).padStart(4, '0')}`;
    const frequency = `${fixed(frame.frequencyHz(at), 3)} Hz`;
    return printable(
      [timeOf(frame), frame.idcode, station.name, stat, frequency, ...phasors].join('  '),
    );
  });
  return lines.join('\n');
}

export async function decode(file: string, { json, idcode }: DecodeFlags): Promise<void> {
  const { onWarning, onProgress } = terminalReporter();
  // No progress bar while frames are printed to the terminal, since they would break it up.
  const options = { onWarning, onProgress: process.stdout.isTTY ? undefined : onProgress };
  const idcodes = new Set<number>();
  const batches = captureFrames(file, options, (frame) => {
    idcodes.add(frame.idcode);
    if (idcode !== undefined && frame.idcode !== idcode) return undefined;
    return json ? asJson(frame) : asText(frame);
  });
  for await (const lines of batches) {
    if (!process.stdout.write(`${lines.join('\n')}\n`)) await once(process.stdout, 'drain');
  }
  if (idcode !== undefined && idcodes.size > 0 && !idcodes.has(idcode)) {
    throw new InputError(`${file} has no stream ${idcode}. It has ${[...idcodes].join(', ')}.`);
  }
}
