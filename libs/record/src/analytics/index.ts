import { FindingRow, WatchRow } from './entities.js';
import { Analytics1797724800004 } from './migration.js';

export * from './block-store.js';
export * from './entities.js';
export * from './finding-store.js';

export const ANALYTICS_ENTITIES = [FindingRow, WatchRow];

export const ANALYTICS_MIGRATIONS = [Analytics1797724800004];
