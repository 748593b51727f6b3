export * from './database.js';
export * from './sample-store.js';
