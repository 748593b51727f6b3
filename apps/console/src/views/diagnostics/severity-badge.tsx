import type { ReactNode } from 'react';
import type { Severity } from '@sunkeel/contracts';
import { Badge, type Tone } from '../../parts/basics.js';
import { sentenceCase } from '../../parts/format.js';

const TONES: Record<Severity, Tone> = {
  negligible: 'plain',
  info: 'info',
  warning: 'warn',
  critical: 'bad',
};

export function SeverityBadge({ severity }: { severity: Severity | null }): ReactNode {
  if (severity === null) return <span className="muted">Not rated</span>;
  return <Badge tone={TONES[severity]}>{sentenceCase(severity)}</Badge>;
}
