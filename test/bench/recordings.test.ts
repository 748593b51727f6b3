import { spawnSync } from 'node:child_process';
import { appendFileSync, statSync } from 'node:fs';
import { expect, it } from 'vitest';
import { fileMaker, times } from '../../libs/recordings/src/testing/files.js';
import {
  configFrame,
  configOf,
  dataFrame,
  ipv4,
  pcap,
  udp,
} from '../../libs/recordings/src/testing/packets.js';
import { CLI, scratchFolder } from '../support/cli.js';

const save = fileMaker();
const out = scratchFolder();
const BLOCK_ROWS = 50_000;
const PCAP_HEADER_BYTES = 24;
const REPORT_USAGE = `data:text/javascript,process.on('exit',()=>console.error(JSON.stringify(process.resourceUsage())))`;

function table(blocks: number): string {
  const file = save([`time,${times(10, (i) => `V${i}`)}`]);
  const values = times(10, (i) => (7200 + i * 1.234567).toFixed(4));
  for (let block = 0; block < blocks; block++) {
    const timeOf = (row: number) =>
      new Date(1.6e12 + (block * BLOCK_ROWS + row) * 20).toISOString();
    appendFileSync(file, times(BLOCK_ROWS, (row) => `${timeOf(row)},${values}\n`).join(''));
  }
  return file;
}

function capture(blocks: number): string {
  const config = configOf(7, ['VA', 'VB', 'VC']);
  const file = save(pcap([ipv4(udp(configFrame(config)))]));
  const block = pcap(times(BLOCK_ROWS, (n) => ipv4(udp(dataFrame(config, n)))));
  for (let i = 0; i < blocks; i++) appendFileSync(file, block.subarray(PCAP_HEADER_BYTES));
  return file;
}

/** Minute means of a 200 kW plant, with a cloud every 37 minutes. */
function pvPower(days: number): string {
  const rows = times(days * 1440, (minute) => {
    const clear = Math.max(0, 190 * Math.sin(((minute - 360) * Math.PI) / 720));
    const time = new Date(Date.UTC(2023, 0, 1, 0, minute)).toISOString();
    return `${time},${(minute % 37 < 5 ? clear / 3 : clear).toFixed(2)}`;
  });
  return save(['time,PV (kW)', ...rows]);
}

function peakMegabytes(command: string, file: string, args = [file]): number {
  const { status, stderr } = spawnSync(
    process.execPath,
    ['--import', REPORT_USAGE, CLI, command, ...args, '--json'],
    {
      stdio: ['ignore', 'ignore', 'pipe'],
    },
  );
  expect(status).toBe(0);
  const { maxRSS, userCPUTime, systemCPUTime } = JSON.parse(
    String(stderr).trimEnd().split('\n').at(-1) ?? '',
  );
  const size = (statSync(file).size / 1e6).toFixed(0);
  const cpu = ((userCPUTime + systemCPUTime) / 1e6).toFixed(1);
  console.log(
    `${command}: ${size} MB file, peak memory ${(maxRSS / 1000).toFixed(0)} MB, ${cpu} s of CPU`,
  );
  return maxRSS / 1000;
}

it.each([
  ['inspect', table],
  ['decode', capture],
])('%s needs little more memory for a file 20 times the size', (command, make) => {
  const small = peakMegabytes(command, make(2));
  expect(peakMegabytes(command, make(40)) / small).toBeLessThan(1.5);
});

it('simulate needs little more memory for a year than for a week', () => {
  const [week, year] = [7, 365].map((days) => {
    const file = pvPower(days);
    return peakMegabytes('simulate', file, ['--pv-power', file, '--out', out]);
  });
  expect(year / week).toBeLessThan(1.5);
});
