import { afterEach, expect, it, vi } from 'vitest';
import { ReportOutbox } from './report-outbox.js';

afterEach(() => vi.useRealTimers());

/** An outbox that holds reports through these seconds. `onAdd` runs while a job is being queued. */
function outboxOf(seconds: number[], onAdd = (_outbox: ReportOutbox) => {}) {
  const added: unknown[] = [];
  const add = async (_queue: string, _job: unknown, id?: string) => {
    added.push(id);
    onAdd(outbox);
  };
  const outbox = new ReportOutbox('f', 0, { add });
  for (const second of seconds)
    outbox.put({ throughMs: second * 1000, events: [], interval: null });
  return { outbox, added };
}

it('queues again only the reports that were not stored, and only after two seconds', async () => {
  vi.useFakeTimers();
  const { outbox, added } = outboxOf([10, 20, 30]);
  await outbox.deliver();
  outbox.confirm(10_000);
  for (const waitMs of [1900, 200]) {
    expect(added).toEqual(['f@0', 'f@10000', 'f@20000']);
    vi.advanceTimersByTime(waitMs);
    outbox.confirm(10_000);
    await outbox.deliver();
  }

  expect(added.slice(3)).toEqual(['f@10000', 'f@20000']);
});

it('skips no report when one is confirmed while it is being queued', async () => {
  const { outbox, added } = outboxOf([10, 20], (each) => each.confirm(10_000));
  await outbox.deliver();
  outbox.confirm(20_000);

  expect(added).toEqual(['f@0', 'f@10000']);
  expect(outbox.empty).toBe(true);
});
