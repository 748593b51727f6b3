import type { ChannelInfo } from './method.js';

const GAP = '[\\s_.:/-]';
const UNIT = `(${GAP}(p\\.?u|[km]?(w|var)|kv|hz|deg|rad))?`;
const PART = `(${GAP}?(magnitude|mag|angle|ang))`;
const WORD = `((re)?active|real)${GAP}?power|power|volt(age|s)?|current|freq(uency)?|[pqf]|[uvi](ph)?[abc1+]?[ma]?`;
/** As in "P", "Voltage Angle", "IA magnitude", "VM", "q_mvar", "L1MAG" and "Angle". */
const MEASURE = `((${WORD})(${GAP}[abc])?${PART}?|[lc][123](mag|ang)|angle|ang|theta|m(w|var))${UNIT}`;
const MEASURE_LAST = new RegExp(`(^|${GAP}+)(?<measure>${MEASURE})$`, 'i');
const MEASURE_FIRST = new RegExp(`^(?<measure>${MEASURE})${GAP}+`, 'i');

/** For channels without a unit that would tell. */
const QUANTITY_BY_NAME: [RegExp, string][] = [
  [/ang|theta/i, 'angle'],
  [/^(p|mw)(?![a-z])/i, 'activePower'],
  [/^(q|mvar)(?![a-z])/i, 'reactivePower'],
  [/^[uv]m?(?![a-z])/i, 'voltage'],
  [/^f(?![a-z])/i, 'frequency'],
];

const PREFIXES: Record<string, number> = { k: 1e3, M: 1e6, m: 1e-3 };

/** A channel's name, split into where it is measured and what is measured there. */
function partsOf({ name, terminal }: ChannelInfo): { terminal: string; measure: string } {
  if (terminal !== undefined) return { terminal, measure: name.slice(terminal.length + 1) };
  const match = MEASURE_LAST.exec(name) ?? MEASURE_FIRST.exec(name);
  if (!match) return { terminal: name, measure: '' };
  const rest = name.slice(0, match.index) + name.slice(match.index + match[0].length);
  return { terminal: rest, measure: match.groups!.measure };
}

/** Live, the terminal's id. In a recording, the name that its columns share: "G1" for "G1 P". */
export function terminalOf(channel: ChannelInfo): string {
  return partsOf(channel).terminal;
}

/** The channel's quantity, going by its name where the reader could not tell. */
export function quantityOf(channel: ChannelInfo): string {
  if (channel.quantity !== 'other') return channel.quantity;
  const { measure } = partsOf(channel);
  return QUANTITY_BY_NAME.find(([pattern]) => pattern.test(measure))?.[1] ?? 'other';
}

export function isCurrentAngle(channel: ChannelInfo): boolean {
  return quantityOf(channel) === 'angle' && /^[ic]/i.test(partsOf(channel).measure);
}

/** Multiplies the channel's values into V, A, W, var or Hz. 1 where the unit is unknown. */
export function unitFactor({ unit }: ChannelInfo): number {
  return PREFIXES[/^([kMm])(V|A|W|var|VA|Hz)$/.exec(unit ?? '')?.[1] ?? ''] ?? 1;
}
