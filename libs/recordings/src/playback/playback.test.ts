import { expect, it } from 'vitest';
import { openTracks, type Track } from '../index.js';
import { fileMaker, times } from '../testing/files.js';
import { configFrame, configOf, dataFrame, SOC } from '../testing/packets.js';

const save = fileMaker();

async function framesOf(track: Track) {
  const frames = [];
  for await (const batch of track.frames()) frames.push(...batch);
  return frames;
}

it('makes a PMU of each terminal of a long table, and marks one that drops out', async () => {
  const rows = times(6, (n) => [
    `${n / 10},1,230,10,50.01`,
    `${n / 10},2,${n === 3 ? ',,0' : '231,20,49.99'}`,
  ]);
  const [track] = await openTracks(
    save(['time_s,TermID,VoltageMag,VoltageAng,Frequency', ...rows.flat()]),
  );
  expect(track.config.stations).toMatchObject([
    { name: '1', nominalHz: 50, phasors: [{ name: '1 Voltage' }] },
    { name: '2', nominalHz: 50, phasors: [{ name: '2 Voltage' }] },
  ]);
  const frames = await framesOf(track);
  expect(frames[2].readings).toMatchObject([
    { frequencyHz: 50.01 },
    { stat: 0, frequencyHz: 49.99 },
  ]);
  expect(frames[3].readings).toMatchObject([{ stat: 0 }, { stat: 0x8000, frequencyHz: NaN }]);
});

it('keeps a short gap, and is not stalled by a stamp that leaps a day', async () => {
  const config = configOf(7);
  const frames = [0, 1, 500, 501 + 50 * 86_400, 502].map((n) => dataFrame(config, n));
  const [track] = await openTracks(save(Buffer.concat([configFrame(config), ...frames])));
  const played = await framesOf(track);
  expect(played.map(({ timeMs }) => timeMs - SOC * 1000)).toEqual([0, 20, 10_000, 10_020, 10_040]);
  expect(played[3].stamp.soc).toBe(SOC + 86_410);
});
