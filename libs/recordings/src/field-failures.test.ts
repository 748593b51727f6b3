import { describe, expect, it } from 'vitest';
import { inspectRecording, readZonePower } from './index.js';
import { fileMaker, readWhole, times } from './testing/files.js';

const save = fileMaker();
const stamp = (seconds: number) =>
  new Date(Date.UTC(2020, 5, 15, 12) + seconds * 1000).toISOString();

describe('what has gone wrong with recordings in the field', () => {
  it('takes localised text, dots, NA, spreadsheet errors and frequency 0 as missing, and counts them', async () => {
    const cells = ['1.5', 'Keine Daten', '.', 'NA', '#VALUE!', '#DIV/0!', '', 'нет данных', '0'];
    const file = save([
      'time,P (kW),Frequency',
      ...cells.map((cell, i) => `${stamp(i)},${cell},${i === 2 ? 0 : 50}`),
    ]);
    expect((await readWhole(file)).values.P).toEqual([1.5, ...times(7, () => NaN), 0]);
    expect((await inspectRecording(file)).channels).toMatchObject([
      { missing: 7 },
      { missing: 1, min: 50 },
    ]);
  });

  it('reads a long table as the wide one, whether sorted by time or by measurement', async () => {
    const wide = await readWhole(
      save(['time,Va (kV),Ia (A)', ...times(5, (i) => `${stamp(i)},7.${i},10${i}`)]),
    );
    const rows = times(5, (i) => [`${stamp(i)},Va,7.${i},kV,Good`, `${stamp(i)},Ia,10${i},A,Good`]);
    const header = 'time,measurement,value,unit,quality';
    expect(wide.values).toEqual({ Va: [7, 7.1, 7.2, 7.3, 7.4], Ia: [100, 101, 102, 103, 104] });
    expect(await readWhole(save([header, ...rows.flat()]))).toEqual(wide);
    expect(
      await readWhole(save([header, ...rows.map(([a]) => a), ...rows.map(([, b]) => b)])),
    ).toEqual(wide);
  });

  it('keeps the nanoseconds of stamps beyond 2^53', async () => {
    const rows = times(3, (i) => `${1_600_000_000_000_000_001n + BigInt(i) * 8_333_333n},${i}`);
    const { start, seconds } = await readWhole(save([',V', ...rows]));
    expect(start).toBe('2020-09-13T12:26:40.000Z');
    expect(seconds.map((time) => Math.round(time * 1e9))).toEqual([0, 8_333_333, 16_666_666]);
  });

  it('joins separate date and time columns across midnight', async () => {
    const read = await readWhole(
      save(['date,time,V', '30.06.2020,23:59:59.75,1', '01.07.2020,00:00:00.25,2']),
    );
    expect(read).toMatchObject({
      start: '2020-06-30T23:59:59.750Z',
      seconds: [0, 0.5],
      values: { V: [1, 2] },
    });
  });

  it('reads seconds from the start, and makes up no date for them', async () => {
    const file = save(['Time (s),V', '0,1', '0.25,2', '0.5,3']);
    expect(await readWhole(file)).toMatchObject({
      start: null,
      rateHz: 4,
      seconds: [0, 0.25, 0.5],
    });
    const dated = await readWhole(file, { startTime: '2020-01-01T10:00:00+01:00' });
    expect(dated.start).toBe('2020-01-01T09:00:00.000Z');
  });

  it.each([
    [30, 1],
    [30, 0.1],
    [25, 0.1],
    [120, 0.01],
    [1, 60],
  ])(
    'infers %d rows a second from stamps rounded to %d s, with a warning',
    async (rateHz, step) => {
      const rows = times(
        900,
        (i) => `${stamp(Math.floor((i + 7) / rateHz / step + 1e-9) * step + 1e-4)},${i}`,
      );
      const file = save(['time,V', ...rows]);
      const read = await readWhole(file);
      expect(read.rateHz).toBe(rateHz);
      expect(read.warnings).toMatch(/rounded.*inferred/);
      expect(read.values.V).toEqual(times(900, (i) => i));
      expect(Math.max(...read.seconds.map((time, i) => Math.abs(time * rateHz - i)))).toBeLessThan(
        1,
      );
      expect((await inspectRecording(file)).gaps).toEqual([]);
    },
  );

  it('does not take rows written twice for a higher rate', async () => {
    const read = await readWhole(
      save(['time,V', ...times(40, (i) => `${stamp(i >> 1)},${i >> 1}`)]),
    );
    expect(read).toMatchObject({ rateHz: 1, values: { V: times(20, (i) => i) } });
    expect(read.warnings).toMatch(/Left out 20 rows/);
  });

  it.each(['Time', ''])(
    'gives distinct names and units from four header rows that start with "%s"',
    async (first) => {
      const file = save([
        `${first},North,North,North,South,South`,
        'T,F,VM,VA,VM,VA',
        'sec,HZ,KV,DEG,KV,RAD',
        '12/31/1899,Line 1,Line 1,Line 1,Line 2,Line 2',
        ...times(6, (i) => `${i / 10},60,132,10,131,${Math.PI / 2}`),
      ]);
      const { values, units, rateHz } = await readWhole(file);
      expect(Object.keys(values)).toEqual([
        'North F',
        'North VM',
        'North VA',
        'South VM',
        'South VA',
      ]);
      expect(units).toEqual(['Hz', 'kV', 'deg', 'kV', 'deg']);
      expect([rateHz, values['South VA'][0]]).toEqual([10, 90]);
    },
  );

  it('reports rows absent for seconds as a gap, and never closes it', async () => {
    const ticks = [...times(20, (i) => i), ...times(20, (i) => i + 54)];
    const file = save(['time,V', ...ticks.map((tick) => `${stamp(tick / 10 + 1e-4)},1`)]);
    expect(await inspectRecording(file)).toMatchObject({
      rateHz: 10,
      rows: 40,
      gaps: [{ start: '2020-06-15T12:00:01.900Z', seconds: 3.5 }],
    });
    expect((await readWhole(file)).seconds[20]).toBeCloseTo(5.4, 9);
  });

  it("lists a vendor's unknown columns with the flag that maps them", async () => {
    const file = save(['Stamp,Bay,WirkL,BlindL', `${stamp(0)},a,5,2`]);
    await expect(readZonePower(file).next()).rejects.toThrow(
      /"Stamp", "Bay", "WirkL", "BlindL".*--column zone=NAME --column p_kw=NAME --column q_kvar=NAME/,
    );
    const columns = { zone: 'bay', p_kw: 'WirkL', q_kvar: '4' };
    const [row] = (await readZonePower(file, { columns }).next()).value;
    expect(row).toMatchObject({ zone: 'a', pKw: 5, qKvar: 2 });
  });
});
