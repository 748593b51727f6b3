import {
  channelPath,
  type IncidentDetails,
  hasBattery,
  type Site,
  type TerminalConfig,
  type ZoneConfig,
} from '@sunkeel/contracts';
import type { FindingRow } from '@sunkeel/record';

/** The DERs that may be behind an incident, likeliest first. */
export interface Suspects {
  ders: string[];
  /** False where the change was seen at no zone's boundary, so that any of them may be. */
  located: boolean;
}

export interface Explanation {
  expected: boolean;
  der: string | null;
  /** The ids of the commands that explain the change, or a part of it. */
  commands: string[];
  /** Follows the finding's summary. */
  text: string;
}

export function suspectsOf(site: Site, { feeder, details }: FindingRow): Suspects {
  const zones = site.feeders.flatMap((each) => each.zones.filter(hasBattery));
  const ders = (details as IncidentDetails).channels.flatMap(({ channel }) => {
    const terminal = site.analytics.terminals.find(
      ({ id }) => id === channelPath(channel).terminal,
    );
    return zones.filter((zone) => terminal && bounds(terminal, zone)).map(({ der }) => der.id);
  });
  if (ders.length > 0) return { ders: [...new Set(ders)], located: true };
  const own = site.feeders.find(({ id }) => id === feeder)?.zones.filter(hasBattery) ?? [];
  return { ders: own.map(({ der }) => der.id), located: false };
}

/** On a line into the zone. One with no current needs only to share the line's voltage. */
function bounds(terminal: TerminalConfig, { lines }: ZoneConfig): boolean {
  const phasors = terminal.current.length > 0 ? 'current' : 'voltage';
  return lines.some(
    (line) =>
      line.pmu === terminal.pmu &&
      line.station === terminal.station &&
      line.sign === terminal.sign &&
      line[phasors].some((name) => terminal[phasors].includes(name)),
  );
}

/** A command explains its own DER's part of a change, and no other's. */
export function explain(
  { ders, located }: Suspects,
  sent: readonly { id: string; der: string }[],
): Explanation {
  const commands = sent.map(({ id }) => id);
  const uncommanded = ders.filter((der) => !sent.some((command) => command.der === der));
  if (located ? uncommanded.length === 0 : sent.length > 0) {
    const text = `Expected: it follows command ${commands.join(' and ')}.`;
    return { expected: true, der: sent[0].der, commands, text };
  }
  if (!located && ders.length !== 1) {
    const text = "No command explains it, and no zone's terminal shows which DER it may be.";
    return { expected: false, der: null, commands, text };
  }
  const [der, ...others] = uncommanded;
  const also = others.length > 0 ? `, with ${others.join(', ')}` : '';
  const text = `No command explains it: the likely DER is ${der}${also}.`;
  return { expected: false, der, commands, text };
}
