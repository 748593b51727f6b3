import type { Method } from '../framework/method.js';

function notBuilt(): never {
  throw new Error('The method incidents is not built yet.');
}

export const incidents: Method<object, object> = {
  choose: notBuilt,
  pace: notBuilt,
  step: notBuilt,
};
