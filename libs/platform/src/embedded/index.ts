export * from './data-folder.js';
export * from './postgres.js';
