export { configFileBytes, readConfigFile, writeConfigFile } from './config-file.js';
export { PmuLink } from './pmu-link.js';
export { PmuServer, type PmuServerOptions } from './pmu-server.js';
export { UdpPorts } from './udp-ports.js';
