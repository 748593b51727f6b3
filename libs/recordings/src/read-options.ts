export const DATE_ORDERS = ['dmy', 'mdy', 'ymd'] as const;
export const TIME_UNITS = ['ns', 'us', 'ms', 's', 'min', 'h', 'ticks', 'excel'] as const;
export const COLUMN_ROLES = [
  'time',
  'date',
  'year',
  'month',
  'day',
  'doy',
  'hour',
  'minute',
  'second',
  'hhmm',
  'hhmmss',
  'zone',
  'p_kw',
  'q_kvar',
  'battery_kw',
  'pv_kw',
  'key',
] as const;

export type DateOrder = (typeof DATE_ORDERS)[number];
export type TimeUnit = (typeof TIME_UNITS)[number];
export type ColumnRole = (typeof COLUMN_ROLES)[number];
export type DecimalMark = 'point' | 'comma';

/** Settings for what a file leaves unclear. Each has a command-line flag of about the same name. */
export interface ReadOptions {
  encoding?: string;
  delimiter?: string;
  decimalMark?: DecimalMark;
  dateOrder?: DateOrder;
  /** An IANA name or an offset, for stamps that carry none. */
  timeZone?: string;
  /** What a numeric time column counts. */
  timeUnit?: TimeUnit;
  /** The instant of time zero, for a file that has no dates. */
  startTime?: string;
  /** The seconds between rows, for a table without times. */
  stepSeconds?: number;
  /** The sheet of a workbook. */
  sheet?: string;
  /** Converts the secondary values of a COMTRADE record to primary ones. */
  primary?: boolean;
  /** Whether a COMTRADE record's waveforms come as their RMS (the default) or sample by sample. */
  waveforms?: 'rms' | 'samples';
  /** The file's column, by name or by number from 1, for each role. */
  columns?: Partial<Record<ColumnRole, string>>;
  /** Units by column name. They overrule the header. */
  units?: Record<string, string>;
  /** Further cell values that mean "missing", such as -9999. */
  missing?: string[];
  /** How long a value stands in a table with uneven times, before the silence is a gap. */
  maxHoldSeconds?: number;
  skipBadRows?: boolean;
  /** Called for each assumption and each thing left out. A message may come once for each pass. */
  onWarning?: (message: string) => void;
  /** Called during each pass over the file. A pass always ends with both numbers equal. */
  onProgress?: (bytesRead: number, totalBytes: number) => void;
}

/** The options for a look at the start of a file, which is not worth a progress bar. */
export function withoutProgress(options: ReadOptions): ReadOptions {
  return { ...options, onProgress: undefined };
}
