import type { ReactNode } from 'react';
import type { AlarmKind, CommandStatus, EventCause, Mode, WindowView } from '@sunkeel/contracts';
import { Badge, type Tone } from './basics.js';
import { sentenceCase } from './format.js';

const MODE_TONES: Record<Mode, Tone> = {
  automatic: 'good',
  manual: 'info',
  shadow: 'plain',
  stop: 'bad',
};

const STATUS_TONES: Partial<Record<CommandStatus, Tone>> = {
  applied: 'good',
  pending: 'warn',
  refused: 'bad',
  expired: 'bad',
};

export const CAUSES: Record<EventCause, string> = {
  der: 'Solar ramp',
  load: 'Load',
  fault: 'Fault',
  alarm: 'Grid alarm',
};

/** The kind `ramp-limit` is raised for a rule of any kind. */
export function alarmTitle(kind: AlarmKind): string {
  return kind === 'ramp-limit' ? 'Rule broken' : sentenceCase(kind);
}

export function ModeBadge({ mode, stop }: Pick<WindowView, 'mode' | 'stop'>): ReactNode {
  if (mode !== 'stop') return <Badge tone={MODE_TONES[mode]}>{sentenceCase(mode)}</Badge>;
  if (!stop?.confirmed) return <Badge tone="warn">Stop not confirmed</Badge>;
  return <Badge tone={MODE_TONES.stop}>{stop.local ? 'Stopped at the gateway' : 'Stopped'}</Badge>;
}

export function StatusBadge({ status }: { status: CommandStatus }): ReactNode {
  return <Badge tone={STATUS_TONES[status] ?? 'plain'}>{sentenceCase(status)}</Badge>;
}

export function CauseBadge({ cause }: { cause: EventCause }): ReactNode {
  return <Badge tone={cause === 'der' ? 'warn' : 'plain'}>{CAUSES[cause]}</Badge>;
}

export function gatewayProblem({ online, telemetry }: WindowView['gateway']): string | null {
  if (!online) return 'Offline';
  if (telemetry?.fault) return 'Fault';
  if (telemetry?.badReadings) return 'Bad readings';
  return telemetry?.state === 'fallback' ? 'Fallback' : null;
}

export function GatewayBadge({ gateway }: Pick<WindowView, 'gateway'>): ReactNode {
  const problem = gatewayProblem(gateway);
  return <Badge tone={problem ? 'bad' : 'good'}>{problem ?? 'Online'}</Badge>;
}
