import { parseSite, type SiteInput, type ZoneEvent } from '@sunkeel/contracts';
import { applyInstruction, type CycleInputs, isStopped, runCycle } from '../index.js';

export const START_MS = Date.parse('2024-07-17T14:00:00Z');

/** One cycle: what has happened since the last, and the commands that it must then write. */
export interface Step {
  /** Seconds that pass first. */
  after?: number;
  /** Zones in which an event opens. */
  clouds?: string[];
  /** An operator's instruction, for a DER or with `der: null` for the feeder. */
  order?: { der: string | null; action: string; detail?: object };
  /** What has become of each DER's command in force. */
  status?: Record<string, string>;
  online?: boolean;
  /** What a's gateway reports from now on. */
  gateway?: object;
  /** The record loses its orders, as in a restore from an earlier backup. */
  loseOrders?: boolean;
  /** A new site file's settings for the feeder. */
  feeder?: object;
  /** Each as "id, stop or window, status, reason", then "releases" or "lets go" if it does. */
  writes: string[];
}

function feederOf(changes: object) {
  const zones = ['a', 'b'].map((id) => ({
    id,
    meter: id,
    der: { id, pvKw: 200, batteryKw: 200, batteryKwh: 40 },
  }));
  const site: SiteInput = { feeders: [{ id: 'f1', mode: 'automatic', zones, ...changes }] };
  return parseSite(site).feeders[0];
}

/** Plays the steps on a feeder with the zones and DERs `a` and `b`. Gives what each cycle wrote. */
export function play(steps: Step[]): string[][] {
  let feeder = feederOf({});
  let nowMs = START_MS;
  let telemetry: never | null = null;
  const record: Omit<CycleInputs, 'estimates'> = {
    before: { policy: null, state: null, modes: {} },
    orders: [],
    ders: new Map(['a', 'b'].map((der) => [der, { sequence: 0, inForce: null, released: false }])),
  };
  return steps.map(({ after = 1, clouds = [], order, status = {}, online = true, ...step }) => {
    nowMs += after * 1000;
    if (step.feeder) feeder = feederOf(step.feeder);
    for (const [der, now] of Object.entries(status))
      Object.assign(record.ders.get(der)!.inForce!, { status: now });
    if (step.gateway) telemetry = step.gateway as never;
    if (step.loseOrders) record.orders = [];
    if (order) {
      const instruction = { ...order, actor: 'desk', reason: '' } as never;
      record.orders = applyInstruction(
        record.orders,
        { feeder, der: order.der },
        instruction,
        nowMs,
      );
      for (const der of order.action.endsWith('stop') ? (order.der ? [order.der] : ['a', 'b']) : [])
        record.ders.get(der)!.released = !isStopped('f1', der, record.orders);
    }
    const estimates = [
      { throughMs: nowMs, events: clouds.map((zone) => cloud(zone, nowMs)), interval: null },
    ];
    const outcome = runCycle(feeder, { ...record, estimates }, nowMs, (der) => ({
      online,
      telemetry: der === 'a' ? telemetry : null,
    }));
    record.before = { policy: feeder.policy, state: outcome.state, modes: outcome.modes };
    record.orders = [
      ...record.orders.filter((each) => !outcome.lapsedOrders.includes(each)),
      ...outcome.adoptedStops,
    ];
    return outcome.commands.map(({ id, action, windowSeconds, status, reason, release, letGo }) =>
      [
        id,
        action === 'stop' ? 'stop' : `${windowSeconds} s`,
        status,
        reason.code,
        release && 'releases',
        letGo && `lets go: ${letGo}`,
      ]
        .filter(Boolean)
        .join(', '),
    );
  });
}

function cloud(zone: string, nowMs: number): ZoneEvent {
  const keyMs = nowMs - 1000;
  const times = { keyMs, startMs: keyMs, peakMs: keyMs, endMs: null, detectedAtMs: nowMs };
  return { zone, ...times, score: 0.9, sizeKw: 50, direction: 'down', cause: 'der' };
}
