import {
  type AlarmView,
  type AuditView,
  type Classification,
  type CommandView,
  type CsvCell,
  csvLine,
  type EventView,
  type FindingEntry,
  type ViolationView,
  type ZoneSampleMessage,
} from '@sunkeel/contracts';

/** Each column's heading, and how an item gives its value. */
export type Columns<Item> = Record<string, (item: Item) => CsvCell>;

type PlainKey<Item> = {
  [Key in keyof Item]-?: Item[Key] extends CsvCell ? Key : never;
}[keyof Item];

/** Columns that are fields as they stand, headed by the field's name in snake case. */
export function fields<Item>(...keys: (PlainKey<Item> & string)[]): Columns<Item> {
  return Object.fromEntries(
    keys.map((key) => [
      key.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`),
      (item: Item) => item[key] as CsvCell,
    ]),
  );
}

export function csvHeaders(name: string): Record<string, string> {
  return {
    'content-type': 'text/csv; charset=utf-8',
    'content-disposition': `attachment; filename="${name}.csv"`,
  };
}

export function csvHeading<Item>(columns: Columns<Item>): string {
  return csvLine(Object.keys(columns), '\r\n');
}

export function csvRows<Item>(columns: Columns<Item>, items: readonly Item[]): string {
  const cells = Object.values(columns);
  return items
    .map((item) =>
      csvLine(
        cells.map((cell) => withoutNoise(cell(item))),
        '\r\n',
      ),
    )
    .join('');
}

/** 87.28 for 87.27999999999999. Nothing is measured to twelve digits. */
function withoutNoise<Value>(value: Value): Value | number {
  return typeof value === 'number' && !Number.isInteger(value)
    ? Number(value.toPrecision(12))
    : value;
}

export const SAMPLE_COLUMNS: Columns<ZoneSampleMessage> = {
  ...fields<ZoneSampleMessage>('time', 'feeder', 'zone', 'quality', 'pKw', 'qKvar', 'pvKw'),
  ...fields<ZoneSampleMessage>('batteryKw', 'soc', 'windowSeconds', 'derStatus'),
  ...fields<ZoneSampleMessage>('exportKw', 'pvLimitKw'),
  estimated_curtailed_kw: ({ curtailedKw }) => curtailedKw,
};

export const VIOLATION_COLUMNS: Columns<ViolationView> = {
  ...fields<ViolationView>('id', 'feeder', 'zone', 'start', 'end', 'seconds'),
  ...fields<ViolationView>('worstRampKw', 'limitKw', 'direction', 'cause', 'rule', 'kind', 'text'),
};

export const EVENT_COLUMNS: Columns<EventView> = {
  ...fields<EventView>('id', 'feeder', 'zone', 'policy', 'time', 'start', 'peak', 'end'),
  ...fields<EventView>('detectedAt', 'score', 'sizeKw', 'direction', 'cause'),
};

export const COMMAND_COLUMNS: Columns<CommandView> = {
  ...fields<CommandView>('id', 'feeder', 'zone', 'der', 'issuedAt', 'action', 'windowSeconds'),
  ...fields<CommandView>('previousWindowSeconds', 'askedSeconds', 'limitedBy', 'actor'),
  reason_code: ({ reason }) => reason.code,
  reason: ({ reason }) => reason.text,
  events: ({ events }) => events.join(' '),
  ...fields<CommandView>('status', 'acknowledgedAt', 'appliedWindowSeconds', 'refusal', 'detail'),
};

export const AUDIT_COLUMNS: Columns<AuditView> = {
  ...fields<AuditView>('id', 'time', 'actor', 'action', 'feeder', 'der', 'reason'),
  detail: ({ detail }) => JSON.stringify(detail),
  command: ({ command }) => command?.id ?? null,
};

export const ALARM_COLUMNS: Columns<AlarmView> = {
  ...fields<AlarmView>('id', 'kind', 'feeder', 'subject', 'text', 'raisedAt', 'clearedAt'),
  ...fields<AlarmView>('acknowledgedAt', 'acknowledgedBy'),
};

const classified = ({ details }: FindingEntry): Classification => details;

export const FINDING_COLUMNS: Columns<FindingEntry> = {
  ...fields<FindingEntry>('id', 'feeder', 'watch', 'method', 'kind', 'channel', 'start', 'end'),
  ...fields<FindingEntry>('detectedAt', 'revisedAt', 'summary'),
  class: (finding) => classified(finding).class ?? null,
  model_trained_on: (finding) => classified(finding).model?.trainedOn ?? null,
  model_version: (finding) => classified(finding).model?.version ?? null,
  corrected_class: ({ correction }) => correction?.class ?? null,
  corrected_by: ({ correction }) => correction?.by ?? null,
  corrected_at: ({ correction }) => correction?.at ?? null,
  details: ({ details }) => JSON.stringify(details, (_, value: unknown) => withoutNoise(value)),
  severity: ({ severity }) => severity,
};
