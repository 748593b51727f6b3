// Preloaded into a process: its wall clock is ahead by the milliseconds in CLOCK_OFFSET_FILE.
import { readFileSync } from 'node:fs';

let offsetMs = 0;
const read = () => {
  const text = readFileSync(process.env.CLOCK_OFFSET_FILE, 'utf8');
  if (text !== '') offsetMs = Number(text);
};
read();
setInterval(read, 50).unref();

const trueNow = Date.now;
Date.now = () => trueNow() + offsetMs;
