import type { StreamConfig } from '@sunkeel/c37118';
import { type DerConfig, InputError, type Site } from '@sunkeel/contracts';
import { streamOf } from './devices/pmu.js';

/** Where one zone's devices listen. */
export interface ZoneWiring {
  der: DerConfig;
  pmuPort: number;
  stream: StreamConfig;
}

/** The zones of all feeders in order, or why the simulator cannot play this site. */
export function wiringOf(site: Site): ZoneWiring[] {
  const taken = new Map<string, string>();
  return site.feeders.flatMap((feeder) =>
    feeder.zones.map(({ id, lines, der }) => {
      const zone = `${feeder.id}/${id}`;
      const refuse = (cause: string): never => {
        throw new InputError(`The simulator cannot play the zone ${zone}: ${cause}.`);
      };
      const claim = (what: string): void => {
        if (taken.has(what)) refuse(`${what} is already used by ${taken.get(what)}`);
        taken.set(what, zone);
      };
      if (lines.length !== 1) refuse(`it needs one metered line, and has ${lines.length}`);
      const [line] = lines;
      const pmu = site.pmus.find((each) => each.id === line.pmu) ?? refuse('its PMU is unknown');
      if (![1, 3].includes(line.voltage.length) || line.current.length !== line.voltage.length) {
        refuse('its line needs three voltages and three currents, or one of each');
      }
      const corrected = line.sign !== 1 || Object.keys(line.channels).length > 0;
      if (corrected || line.singlePhase || line.station !== undefined) {
        refuse('its line may have no sign, singlePhase, station or channels');
      }
      if (pmu.transport !== 'tcp') refuse(`its PMU needs the transport tcp, not ${pmu.transport}`);
      claim(`the PMU port ${pmu.port}`);
      for (const { port, unitId } of Object.values(der.sunspec ?? {})) {
        claim(`unit ${unitId} on the Modbus port ${port}`);
      }
      return { der, pmuPort: pmu.port, stream: streamOf(pmu, line) };
    }),
  );
}
