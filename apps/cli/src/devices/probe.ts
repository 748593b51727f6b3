import type { StationReading, StreamConfig } from '@sunkeel/c37118';
import { InputError, messageOf, type PmuConfig } from '@sunkeel/contracts';
import { configFileBytes, PmuLink, UdpPorts, writeConfigFile } from '@sunkeel/pmu-links';
import { describeProbe, reportOf } from './probe-report.js';
import { type ProbeOptions, targetOf } from './probe-target.js';

/** After the first frame, so that a header or a start-up glitch has time to pass. */
const WATCH_MS = 500;

export interface Observation {
  config: StreamConfig;
  kind: 'cfg2' | 'cfg3';
  header: string | null;
  /** The newest frame; null when the device sent none. */
  frame: { timeMs: number; arrivedMs: number; readings: Required<StationReading>[] } | null;
}

export async function probe(address: string, options: ProbeOptions): Promise<void> {
  const { pmu, entry } = targetOf(address, options);
  const { observation, problem } = await observe(pmu);
  if (observation === null) throw new Error(`${address}: ${problem}`);
  const report = reportOf(observation, entry);
  process.stdout.write(options.json ? `${JSON.stringify(report)}\n` : describeProbe(report));
  if (options.save !== undefined) {
    const bytes = configFileBytes(observation.config, observation.kind);
    await writeConfigFile(options.save, bytes).catch((error: unknown) => {
      throw new InputError(`Cannot write ${options.save}: ${messageOf(error)}`);
    });
  }
  if (observation.frame === null) throw new Error(`${address}: ${problem}`);
}

function observe(pmu: PmuConfig): Promise<{ observation: Observation | null; problem: string }> {
  return new Promise((resolve) => {
    let observation: Omit<Observation, 'header'> | null = null;
    let header: string | null = null;
    let stray: string | null = null;
    let watching = false;
    const finish = (cause?: string): void => {
      clearTimeout(deadline);
      const problem = cause ?? stray ?? link.problem ?? `no answer within ${pmu.timeoutSeconds} s`;
      link.stop();
      resolve({ observation: observation && { ...observation, header }, problem });
    };
    let deadline = setTimeout(finish, pmu.timeoutSeconds * 1000);
    const ports = new UdpPorts((address, idcode) => {
      stray = `UDP data comes from ${address}${idcode === undefined ? '' : ` with the IDCODE ${idcode}`}`;
    });
    const link = new PmuLink(pmu, ports, {
      onHeader: (text) => (header = text),
      onConfig: (config, kind) => {
        const same = JSON.stringify(config) === JSON.stringify(observation?.config);
        if (!same) observation = { config, kind, frame: null };
      },
      onData: (frame) => {
        const newest = { timeMs: frame.timeMs, arrivedMs: Date.now(), readings: frame.readings() };
        observation &&= { ...observation, frame: newest };
        if (watching) return;
        watching = true;
        clearTimeout(deadline);
        deadline = setTimeout(finish, WATCH_MS);
      },
      onDown: (cause, plainly) => void (plainly || finish(cause)),
    });
    link.start();
  });
}
