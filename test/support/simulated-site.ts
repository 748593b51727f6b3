import { once } from 'node:events';
import { connect } from 'node:net';
import { onTestFinished } from 'vitest';
import { encodeCommand, type StationReading, StreamDecoder } from '@sunkeel/c37118';
import type { Policy, SiteInput } from '@sunkeel/contracts';
import { freePort, LOOPBACK } from '@sunkeel/platform';
import {
  referenceSite,
  type SimulatorOptions,
  startSimulator,
} from '../../apps/simulator/src/index.js';
import { serviceContext } from './context.js';
import { eventually } from './eventually.js';
import { SteppedClock } from './stepped-clock.js';

export const SIMULATION_START_MS = Date.parse('2024-07-17T14:00:00Z');

/** The reference site, on free loopback ports. */
export async function loopbackSite(policy: Policy = 'paper') {
  const ports = new Set<number>();
  while (ports.size < 6) ports.add(await freePort());
  const [pmuPorts, modbusPorts] = [[...ports].slice(0, 3), [...ports].slice(3)];
  const site = referenceSite({ feederId: 'f1', policy, host: LOOPBACK, pmuPorts, modbusPorts });
  return { site, pmuPorts, modbusPorts };
}

export type TappedFrame = StationReading & { soc: number; fracsec: number };

/** Takes a PMU's stream until the test ends. Resolves once the PMU is sending to it. */
export async function tapPmu(port: number, idcode: number) {
  const frames: TappedFrame[] = [];
  const raw: Buffer[] = [];
  const decoder = new StreamDecoder({
    onFrame: (bytes) => raw.push(Buffer.from(bytes)),
    onData: (frame) =>
      frames.push({ ...frame.readings()[0], soc: frame.soc, fracsec: frame.fracsec }),
  });
  const socket = connect(port, LOOPBACK);
  onTestFinished(() => void socket.destroy());
  socket.on('data', (chunk: Buffer) => decoder.push(chunk));
  socket.on('end', () => socket.destroy());
  await once(socket, 'connect');
  // The answer to the second command shows that the first has been obeyed.
  for (const command of ['start', 'cfg2'] as const) {
    socket.write(encodeCommand(idcode, command, { soc: 0, fracsec: 0 }));
  }
  await once(socket, 'data');
  return {
    frames,
    raw,
    /** Goes on taking the stream, and keeps none of it. */
    discard: () => void socket.removeAllListeners('data').resume(),
    /** Waits for so many seconds, and gives each one's mean power, from S = Σ V·I*. */
    async seconds(count: number) {
      await eventually(() => {
        if (frames.length < 30 * count) throw new Error(`only ${frames.length} frames`);
      });
      return Array.from({ length: count }, (_, k) => meanPower(frames.slice(30 * k, 30 * k + 30)));
    },
  };
}

function meanPower(frames: TappedFrame[]) {
  const power = { pKw: 0, qKvar: 0, volts: 0 };
  for (const { phasors } of frames) {
    const phases = phasors.length / 2;
    for (let n = 0; n < phases; n++) {
      const [voltage, current] = [phasors[n], phasors[n + phases]];
      const kva = ((3 / phases) * voltage.magnitude * current.magnitude) / 1000 / frames.length;
      power.pKw += kva * Math.cos(voltage.angleRad - current.angleRad);
      power.qKvar += kva * Math.sin(voltage.angleRad - current.angleRad);
      power.volts += voltage.magnitude / phases / frames.length;
    }
  }
  return power;
}

/** The reference site's simulator, until the test ends. `edit` may change the site first. */
export async function runningSimulator(
  options: Partial<SimulatorOptions> = {},
  edit: (site: SiteInput) => void = () => {},
) {
  const loopback = await loopbackSite();
  edit(loopback.site);
  const clock = new SteppedClock(SIMULATION_START_MS);
  const context = serviceContext(loopback.site, {}, clock);
  const simulator = await startSimulator(context, { listenHost: LOOPBACK, ...options });
  onTestFinished(() => simulator.close());
  return { ...loopback, clock, context };
}
