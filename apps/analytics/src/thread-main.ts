import { parentPort } from 'node:worker_threads';
import { advanceWatch, type WatchTask } from '@sunkeel/diagnostics';

parentPort?.on('message', (task: WatchTask) => parentPort?.postMessage(advanceWatch(task)));
