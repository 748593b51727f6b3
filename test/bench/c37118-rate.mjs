// Prints the built decoder's frames per second of CPU time on a raw stream. It runs in a process
// of its own, because the test runner's module loader slows every call between modules.
import { readFileSync } from 'node:fs';
import { StreamDecoder } from '../../dist/libs/c37118/src/index.js';

const CHUNK_BYTES = 64 * 1024;
const ROUNDS = 7;
const BYTES_PER_ROUND = 200e6;

const bytes = readFileSync(process.argv[2]);
const passes = Math.ceil(BYTES_PER_ROUND / bytes.length);
const rates = [];
let hertz = 0;
let decoded = 0;
const decoder = new StreamDecoder({ onData: (frame) => (hertz += frame.frequencyHz(0)) });

for (let round = 0; round < ROUNDS; round++) {
  const before = process.cpuUsage();
  for (let pass = 0; pass < passes; pass++) {
    for (let at = 0; at < bytes.length; at += CHUNK_BYTES) {
      decoder.push(bytes.subarray(at, at + CHUNK_BYTES));
    }
  }
  const { user, system } = process.cpuUsage(before);
  rates.push((decoder.frames.data - decoded) / ((user + system) / 1e6));
  decoded = decoder.frames.data;
}

const median = rates.sort((a, b) => a - b)[ROUNDS >> 1];
console.log(JSON.stringify({ framesPerSecond: median, meanHz: hertz / decoded }));
