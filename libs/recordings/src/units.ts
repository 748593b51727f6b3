export type Quantity =
  | 'voltage'
  | 'current'
  | 'angle'
  | 'frequency'
  | 'rocof'
  | 'activePower'
  | 'reactivePower'
  | 'apparentPower'
  | 'irradiance'
  | 'status'
  | 'other';

export interface Unit {
  symbol: string;
  quantity: Quantity;
  /** Multiplies a value into V, A, deg, Hz, Hz/s, W, var, VA or W/m2. */
  scale: number;
}

const PER_SQUARE_METRE = String.raw`((/|per)(m|meter|metre)(\^|\*\*)?2|/sq\.?m|/qm|[.·*]?m(\^|\*\*)?[-−]2|m2)`;

const PREFIXED: [symbol: string, quantity: Quantity, spelling: RegExp][] = [
  ['V', 'voltage', /^(v|volts?)(rms|ac|dc|ln|ll)?$/],
  ['A', 'current', /^(a|amps?|amperes?)(rms|ac|dc)?$/],
  ['W', 'activePower', /^(w|watts?)(ac|dc)?$/],
  ['var', 'reactivePower', /^vars?$/],
  ['VA', 'apparentPower', /^va$/],
  ['Hz', 'frequency', /^(hz|hertz)$/],
  ['W/m2', 'irradiance', new RegExp(`^(w|watts?)${PER_SQUARE_METRE}$`)],
];

const PLAIN: [symbol: string, quantity: Quantity, spelling: RegExp, scale: number][] = [
  ['deg', 'angle', /^(°|deg|degs|degrees?|grad)$/, 1],
  ['rad', 'angle', /^(rad|rads|radians?)$/, 180 / Math.PI],
  ['Hz/s', 'rocof', /^hz\/s(ec)?$/, 1],
  ['pu', 'other', /^(p\.?u\.?|per-?unit|kw\/kwp|w\/wp)$/, 1],
  ['%', 'other', /^(%|percent)$/, 1],
  ['°C', 'other', /^(°c|degc)$/, 1],
  ['s', 'other', /^(s|secs?|seconds?)$/, 1],
  ['ms', 'other', /^(ms|msec|millis|milliseconds?)$/, 1],
  ['us', 'other', /^([uμ]s|usec|micros|microseconds?)$/, 1],
  ['ns', 'other', /^(ns|nsec|nanos|nanoseconds?)$/, 1],
  ['min', 'other', /^(min|minutes?)$/, 1],
  ['h', 'other', /^(h|hours?)$/, 1],
  ['Wh', 'other', /^w[.·-]?hr?$/, 1],
  ['kWh', 'other', /^kw[.·-]?hr?$/, 1],
  ['MWh', 'other', /^mw[.·-]?hr?$/, 1],
  ['Wh/m2', 'other', new RegExp(`^w[.·-]?hr?${PER_SQUARE_METRE}$`), 1],
  ['kWh/m2', 'other', new RegExp(`^kw[.·-]?hr?${PER_SQUARE_METRE}$`), 1],
  ['J/m2', 'other', new RegExp(`^j${PER_SQUARE_METRE}$`), 1],
  ['kJ/m2', 'other', new RegExp(`^kj${PER_SQUARE_METRE}$`), 1],
  ['MJ/m2', 'other', new RegExp(`^mj${PER_SQUARE_METRE}$`), 1],
  ['J/cm2', 'other', /^j\/cm\^?2$/, 1],
];

/** Headers change case freely, so "mw" is a megawatt; only the exact "mW" is a milliwatt. */
function prefixOf(written: string, quantity: Quantity): [prefix: string, scale: number] {
  if (/^k/i.test(written)) return ['k', 1e3];
  const isMega = /^mega/i.test(written) || (quantity.endsWith('Power') && !/^m[WV]/.test(written));
  return isMega ? ['M', 1e6] : ['m', 1e-3];
}

export function parseUnit(text: string): Unit | undefined {
  const written = text.normalize('NFKC').replace(/[\s_]/g, '');
  const lower = written.toLowerCase();
  for (const [symbol, quantity, spelling, scale] of PLAIN) {
    if (spelling.test(lower)) return { symbol, quantity, scale };
  }
  const stem = lower.replace(/^(kilo|mega|k|m)/, '');
  for (const [symbol, quantity, spelling] of PREFIXED) {
    if (!spelling.test(stem)) continue;
    const [prefix, scale] = stem === lower ? ['', 1] : prefixOf(written, quantity);
    return { symbol: prefix + symbol, quantity, scale };
  }
  return undefined;
}

export interface Title {
  name: string;
  /** The name without a unit that ends it: "p" for "p_kw". */
  stem: string;
  unit: string | null;
}

const DURATION_NAME =
  /\b(t|time|timestamp|zeit|temps|tiempo|elapsed|duration|runtime|hours?|minutes?)\b/;

/** Splits "P (kW)", "P [kW]", "P / kW" and "p_kw" into a name and a unit. */
export function parseTitle(title: string): Title {
  const bracketed = /^(.*?\S)\s*(?:\(([^()]*)\)|\[([^[\]]*)\])$/.exec(
    title.replace('（', '(').replace('）', ')'),
  );
  if (bracketed) {
    const [, name, round, square] = bracketed;
    const inside = (round ?? square).trim();
    const isPhase = inside === 'A' && !['current', 'other'].includes(quantityOf(name, null));
    // "V (Min)" is a minimum and "G(h)" is horizontal; neither is a time.
    if (/^(min|h)$/i.test(inside) && round && !DURATION_NAME.test(wordsOf(name))) {
      return { name: title, stem: title, unit: null };
    }
    const unit = isPhase ? undefined : parseUnit(inside)?.symbol;
    // Round brackets also hold remarks that tell columns apart, such as "(east)".
    if (unit) return { name, stem: name, unit };
    if (/^(-?|[ymdhsnf:./ -]{5,})$/i.test(inside)) return { name, stem: name, unit: null };
    const isUnit = !isPhase && (square !== undefined || /^°\w$|^\w{1,4}\/\S{1,5}$/.test(inside));
    if (isUnit) return { name, stem: name, unit: inside };
  }
  const [, stem, suffix] =
    /^(.+?)[\s_,/-]+(?:in\s+)?((?:k?wh?|[km]?j)[_/ ]?m\^?-?[2²]|hz\/s|[a-z]+)$/i.exec(
      // Campbell loggers put the statistic after the unit: "Global_Wm2_Avg".
      title.replace(/_(Avg|Tot|Smp)$/i, ''),
    ) ?? [];
  // A last word of "A", "V" or "VA" names a phase or a phasor more often than a unit.
  const unit = suffix && !/^(a|v|va|h|min)$/i.test(suffix) ? parseUnit(suffix) : undefined;
  return { name: title, stem: unit ? stem : title, unit: unit?.symbol ?? null };
}

/** A, B and C; R, Y and B; R, S and T; neutral; a pair of these; or a sequence. */
const PHASE = '(?:[abcryst][abcrystng]?|[ngpx]|l?[0-3]{1,2}n?| ?(?:pos|neg|zero))?';

/** "VA mag" and "V1MAG" for `V`. SEL's relays write "VALPM" and "IAWPM". */
function magnitudeNames(letters: string): string {
  return String.raw`\b[${letters}] ?${PHASE} ?(mag(nitude)?|rms)\b|\b[${letters}][abc1][a-z]?pm\b`;
}

const NAMED_QUANTITIES: [Quantity, RegExp][] = [
  ['status', /\b(stat|status|flags?|digitals?|quality|timecode|sag|swell|lstate)\b|\w count$/],
  ['rocof', /\b(dfdt|df dt|rocof|dfreq|df)\b/],
  [
    'angle',
    new RegExp(String.raw`\b(([vuilc]${PHASE})?ang(le)?\d?|[vi]pha|theta|phasenwinkel|winkel)\b`),
  ],
  ['frequency', /\b(freq|frequency|frequenz|fq)\b|^f$/],
  // A micro-PMU calls its voltages L1 to L3, and its currents C1 to C3.
  ['voltage', new RegExp(String.raw`\b(voltage|volts?|vm|vphm)\b|${magnitudeNames('vu')}`)],
  ['current', new RegExp(String.raw`\b(current|im|iphm|c[123] ?mag)\b|${magnitudeNames('i')}`)],
  ['voltage', /\bl[123] ?mag\b/],
  ['reactivePower', /\breactive\b/],
  ['apparentPower', /\bapparent\b/],
  ['activePower', /\b(active|real) power\b/],
  ['irradiance', /^(?!.*\b(temp|temperature|wind)\b).*\b(irradiance|ghi|poa|dni|dhi)\b/],
];

/** "CurrentMag" and "current_mag" both give "current mag". */
export function wordsOf(name: string): string {
  return name
    .normalize('NFKC')
    .replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, ' ')
    .trim();
}

/** What a channel measures, by its unit or else by its name. */
export function quantityOf(name: string, unit: string | null): Quantity {
  const known = unit === null ? undefined : parseUnit(unit);
  if (known && known.symbol !== 'pu') return known.quantity;
  const words = wordsOf(name).replace(/\b(current|voltage)(mag|ang)/, '$1 $2');
  const named = NAMED_QUANTITIES.find(([, pattern]) => pattern.test(words))?.[0] ?? 'other';
  // A unit that is none of irradiance's overrules the name: "POA (°F)".
  return named === 'irradiance' && unit !== null && !known ? 'other' : named;
}
