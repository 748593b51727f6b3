export { advanceWatch, type WatchTask } from './framework/live.js';
export type { ChannelInfo, Pace } from './framework/method.js';
export { type Analysis, analyzeRecording } from './framework/recorded.js';
export type { Cursor, Progress } from './framework/stepping.js';
export { methodOf } from './methods.js';
