export * from './queues.module.js';
export * from './queues.service.js';
