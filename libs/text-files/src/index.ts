export { loadYaml } from './load-yaml.js';
export { readText } from './read-text.js';
