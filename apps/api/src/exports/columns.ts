import type {
  CsvCell,
  AlarmView,
  AuditView,
  Classification,
  CommandView,
  EventView,
  FindingEntry,
} from '@sunkeel/contracts';

/** Each column's heading, and how an item gives its value. */
export type Columns<Item> = Record<string, (item: Item) => CsvCell>;

type PlainKey<Item> = { [Key in keyof Item]: Item[Key] extends CsvCell ? Key : never }[keyof Item];

/** Columns that are fields as they stand, headed by the field's name in snake case. */
function fields<Item>(...keys: (PlainKey<Item> & string)[]): Columns<Item> {
  return Object.fromEntries(
    keys.map((key) => [
      key.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`),
      (item: Item) => item[key] as CsvCell,
    ]),
  );
}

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
  details: ({ details }) => JSON.stringify(details),
  severity: ({ severity }) => severity,
};
