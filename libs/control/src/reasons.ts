import type { DecisionReason, ZoneEvent } from '@sunkeel/contracts';

const LIST = new Intl.ListFormat('en');

export function ownEventsReason(events: readonly ZoneEvent[]): DecisionReason {
  const [{ sizeKw, direction, endMs }] = events;
  if (events.length > 1 || sizeKw === null || direction === null) {
    const times = events.length === 1 ? '' : ` ${events.length} times`;
    return { code: 'events', text: `Solar power changed sharply${times} in this zone` };
  }
  const [past, present] = direction === 'down' ? ['fell', 'fall'] : ['rose', 'rise'];
  // An open event is still growing, and a reason is stored for good.
  const what = endMs === null ? `began to ${present}` : `${past} by ${Math.round(sizeKw)} kW`;
  return { code: 'events', text: `Solar power ${what} in this zone` };
}

export function neighbourReason(events: readonly ZoneEvent[]): DecisionReason {
  const zones = LIST.format(new Set(events.map((event) => event.zone)));
  return {
    code: 'neighbours',
    text: `Solar power changed sharply in ${zones}, whose clouds have reached this zone before`,
  };
}

export function releaseReason(quietSeconds: number): DecisionReason {
  const time = quietSeconds % 60 === 0 ? `${quietSeconds / 60} min` : `${quietSeconds} s`;
  return { code: 'release', text: `Solar power has been steady for ${time}` };
}
