export { PmuServer, type PmuServerOptions } from './pmu-server.js';
