import { closeSync, openSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { encodeConfig, encodeData, type StreamConfig } from '@sunkeel/c37118';
import { csvLine, isoTime } from '@sunkeel/contracts';
import { type PmuSeries, ScenarioPlayer } from '@sunkeel/feeder';
import {
  channelsOf,
  readingAt,
  streamOf,
  timeOf,
  twinFrames,
} from '../../../simulator/src/index.js';
import type { TwinFlags } from '../flags.js';
import { type PlantFlags, plantOf } from '../plant-flags.js';
import { jsonText } from '../printing.js';
import { makeFolder } from '../studies/study-folder.js';
import { loadScenario, twinSiteOf } from './twin-site.js';

const SECONDS_A_CHUNK = 10;
const CONCENTRATOR_IDCODE = 1000;

/** Plays a scenario into files: raw C37.118 frames, the batteries' telemetry, and the truth. */
export async function record(
  file: string,
  flags: TwinFlags & PlantFlags & { out: string; seed?: number },
): Promise<void> {
  const site = twinSiteOf(flags);
  const scenario = loadScenario(file, site, flags.seed);
  const { seconds, framesPerSecond, seed } = scenario;
  const nominalHz = site.model.circuit.frequencyHz;
  const player = new ScenarioPlayer(site, scenario, { plant: plantOf(flags) });
  const { taps } = player;
  const startMs = Date.parse(scenario.start);
  const { pmus, batteries } = player.play(0);
  const streams = pmus.map(({ id, phases }, n) =>
    streamOf({ id, idcode: n + 1 }, channelsOf(phases), { framesPerSecond, nominalHz }),
  );
  const together: StreamConfig = {
    ...streams[0],
    idcode: CONCENTRATOR_IDCODE,
    stations: streams.flatMap(({ stations }) => stations),
  };

  await makeFolder(join(flags.out, 'pmus'));
  const names = ['batteries.csv', 'recording.c37', ...pmus.map(({ id }) => `pmus/${id}.c37`)];
  const files = names.map((name) => openSync(join(flags.out, name), 'w'));
  const [telemetry, whole, ...own] = files;
  try {
    writeFileSync(telemetry, 'time,battery,commanded_kw,kw,kvar\n');
    const opening = { soc: startMs / 1000, fracsec: 0 };
    writeFileSync(whole, encodeConfig(together, opening));
    streams.forEach((stream, n) => writeFileSync(own[n], encodeConfig(stream, opening)));
    while (player.second < seconds) {
      const fromMs = startMs + 1000 * player.second;
      const length = Math.min(SECONDS_A_CHUNK, seconds - player.second);
      const played = player.play(length);
      writeFileSync(whole, Buffer.concat(concentrated(together, fromMs, played.pmus)));
      for (const [n, pmu] of played.pmus.entries()) {
        writeFileSync(own[n], Buffer.concat(twinFrames(streams[n], fromMs, pmu)));
      }
      const rows = Array.from({ length }, (_, s) =>
        played.batteries.map(({ id, commandedKw, kw, kvar }) => {
          const values = [commandedKw, kw, kvar].map((series) => Number(series[s].toFixed(3)));
          return csvLine([isoTime(fromMs + 1000 * s), id, ...values]);
        }),
      );
      writeFileSync(telemetry, rows.flat().join(''));
    }
  } finally {
    for (const each of files) closeSync(each);
  }

  const events = player.truth.map((event) => ({
    ...event,
    atSeconds: undefined,
    start: isoTime(startMs + Math.round(1000 * event.startSeconds)),
  }));
  const truth = {
    feeder: site.model.circuit.name,
    start: isoTime(startMs),
    seconds,
    framesPerSecond,
    seed,
    pmus: pmus.map(({ id, line, bus, phases }, n) => ({ id, idcode: n + 1, line, bus, phases })),
    batteries: batteries.map(({ id, bus, ratedKw }) => ({ id, bus, ratedKw })),
    taps,
    events,
  };
  writeFileSync(join(flags.out, 'truth.json'), jsonText(truth));
  console.log(`PMUs   ${pmus.map(({ id }) => id).join(', ')}`);
  console.log(`Frames ${join(flags.out, 'recording.c37')}: ${seconds} s at ${framesPerSecond}/s`);
  console.log(`Truth  ${join(flags.out, 'truth.json')}: ${events.length} in all`);
}

/** As a concentrator sends them: on its own clock, with filler for a PMU that is silent. */
function concentrated(stream: StreamConfig, fromMs: number, pmus: PmuSeries[]): Uint8Array[] {
  return Array.from(pmus[0].frequencyHz, (_, k) =>
    encodeData(
      stream,
      timeOf(stream, fromMs, k),
      pmus.map((pmu) => readingAt(pmu, k)),
    ),
  );
}
