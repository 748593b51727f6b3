import type { SourceChannel } from '../channels/source.js';
import { distinct } from '../names.js';
import { wordsOf } from '../units.js';

/** The length of a name in a CFG-2 frame. */
const NAME_BYTES = 16;
const PART_WORD = /[\s_.:-]*(magnitude|mag|angle|ang)\b|(?<=\b[vi])(ph)?[ma]$/i;

export interface PhasorColumns {
  name: string;
  magnitude: SourceChannel;
  angle: SourceChannel;
}

/** The columns of a table that one PMU would have sent. */
export interface Terminal {
  name: string;
  phasors: PhasorColumns[];
  frequency?: SourceChannel;
  rocof?: SourceChannel;
  analogs: SourceChannel[];
}

function stemOf({ name }: SourceChannel): string {
  return name.replace(PART_WORD, '').trim() || name;
}

/** Distinct names that fit. The end of a long name is kept, since that is where names differ. */
export function wireNames(names: string[]): string[] {
  const tail = (name: string, bytes: number): string => {
    const characters = Array.from(name.slice(-bytes));
    while (Buffer.byteLength(characters.join('')) > bytes) characters.shift();
    return characters.join('').trim();
  };
  return distinct(names.map((name) => tail(name, NAME_BYTES))).map((name) =>
    tail(name, NAME_BYTES),
  );
}

/** Each angle goes with the magnitude of the same name, or else with the one beside it. */
function pairPhasors(channels: SourceChannel[]): PhasorColumns[] {
  const free = new Set(
    channels.filter(
      ({ quantity, isWaveform }) =>
        !isWaveform && (quantity === 'voltage' || quantity === 'current'),
    ),
  );
  const angles = channels.filter(({ quantity }) => quantity === 'angle');
  const partners = new Map<SourceChannel, SourceChannel>();
  const pair = (candidatesFor: (angle: SourceChannel) => SourceChannel[]): void => {
    for (const angle of angles.filter((one) => !partners.has(one))) {
      const magnitude = candidatesFor(angle).find((one) => free.has(one));
      if (magnitude && free.delete(magnitude)) partners.set(angle, magnitude);
    }
  };
  const stems = new Map(channels.map((channel) => [channel, wordsOf(stemOf(channel))]));
  pair((angle) => [...free].filter((one) => stems.get(one) === stems.get(angle)));
  pair((angle) => [channels[channels.indexOf(angle) - 1], channels[channels.indexOf(angle) + 1]]);
  return angles.flatMap((angle) => {
    const magnitude = partners.get(angle);
    return magnitude ? [{ name: stemOf(magnitude), magnitude, angle }] : [];
  });
}

/** Sorts a table's channels into terminals. Status columns are left out. */
export function terminalsOf(channels: SourceChannel[]): Terminal[] {
  const groups = new Map<string, SourceChannel[]>();
  for (const channel of channels.filter(({ quantity }) => quantity !== 'status')) {
    const members = groups.get(channel.group ?? '') ?? [];
    members.push(channel);
    groups.set(channel.group ?? '', members);
  }
  return [...groups].map(([name, members]) => {
    const phasors = pairPhasors(members);
    const frequency = members.find(({ quantity }) => quantity === 'frequency');
    const rocof = members.find(({ quantity }) => quantity === 'rocof');
    const used = new Set([
      frequency,
      rocof,
      ...phasors.flatMap((one) => [one.magnitude, one.angle]),
    ]);
    const analogs = members.filter((channel) => !used.has(channel));
    return { name: name || 'Replay', phasors, frequency, rocof, analogs };
  });
}
