import { type EntityManager, In } from 'typeorm';
import type { LiveItems, LiveKind } from '@sunkeel/contracts';
import { AlarmRow, alarmView, AuditRow, CommandRow, EventRow, FindingRow } from '@sunkeel/record';
import { auditView, commandView } from '../control/command-history.js';
import { findingEntries } from '../diagnostics/findings.js';
import { eventView } from '../history/event-history.js';

type Loader<Item> = (manager: EntityManager, ids: string[]) => Promise<Item[]>;

/** How each kind of change becomes the item that its list would give. */
export const LOADERS: { [Kind in LiveKind]: Loader<LiveItems[Kind]> } = {
  event: async (manager, ids) => (await manager.findBy(EventRow, { id: In(ids) })).map(eventView),
  alarm: async (manager, ids) => (await manager.findBy(AlarmRow, { id: In(ids) })).map(alarmView),
  command: async (manager, ids) =>
    (await manager.findBy(CommandRow, { id: In(ids) })).map(commandView),
  audit: async (manager, ids) =>
    (await manager.find(AuditRow, { where: { id: In(ids) }, relations: { command: true } })).map(
      auditView,
    ),
  finding: async (manager, ids) =>
    findingEntries(manager, await manager.findBy(FindingRow, { id: In(ids) })),
};
