import type { Method } from '../framework/method.js';

function notBuilt(): never {
  throw new Error('The method events is not built yet.');
}

export const events: Method<object, object> = { choose: notBuilt, pace: notBuilt, step: notBuilt };
