import type { DecisionReason, ZoneEvent } from '@sunkeel/contracts';

export function ownEventsReason(events: readonly ZoneEvent[]): DecisionReason {
  const [{ sizeKw, direction }] = events;
  if (events.length === 1 && sizeKw !== null && direction !== null) {
    const verb = direction === 'down' ? 'fell' : 'rose';
    return { code: 'events', text: `Solar power ${verb} by ${Math.round(sizeKw)} kW in this zone` };
  }
  const count = events.length === 1 ? 'One DER event' : `${events.length} DER events`;
  return { code: 'events', text: `${count} in this zone` };
}

export function neighbourReason(events: readonly ZoneEvent[], history: number): DecisionReason {
  const zones = [...new Set(events.map((event) => event.zone))].join(', ');
  return {
    code: 'neighbours',
    text: `DER events in ${zones}, whose past similarity with this zone sums to ${history.toFixed(2)}`,
  };
}
