export * from './broker-accounts.js';
export * from './broker.js';
export * from './data-folder.js';
export { clusterIn, runningPostgresUrl } from './postgres-ownership.js';
export * from './postgres.js';
