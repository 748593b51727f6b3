import { type CommandMessage, isoTime } from '@sunkeel/contracts';

export const LEASE_SECONDS = 30;

/** For the DER `der-a`, issued at `nowMs`. */
export function commandAt(nowMs: number, fields: Partial<CommandMessage> = {}): CommandMessage {
  return {
    id: `command-${fields.sequence ?? 1}`,
    der: 'der-a',
    sequence: 1,
    renewal: 0,
    issuedAt: isoTime(nowMs),
    expiresAt: isoTime(nowMs + 1000 * LEASE_SECONDS),
    action: 'smooth',
    windowSeconds: 10,
    reason: { code: 'test', text: 'A test' },
    ...fields,
  };
}
