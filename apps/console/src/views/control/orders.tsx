import type { ReactNode } from 'react';
import type { Mode, WindowView } from '@sunkeel/contracts';
import type { Action } from '../../parts/confirmation.js';
import { useSite } from '../../server/site.js';

const MAX_WINDOW_SECONDS = 86_400;
const MAX_MANUAL_MINUTES = 7 * 1440;

/** A whole feeder or one DER. */
interface Target {
  name: string;
  path: string;
  scope: 'feeder' | 'der';
  ders: Pick<WindowView, 'der' | 'mode' | 'stop'>[];
  windowSeconds?: number;
  /** Whether it has any battery, and any PV that may be limited. */
  battery: boolean;
  curtails: boolean;
}

function sentences(...parts: (string | false)[]): string {
  return parts.filter(Boolean).join(' ');
}

/** A release ends the stop at its own level, and no other. */
function releaseConsequence({ scope, ders }: Target): string {
  const staying = ders.flatMap(({ der, stop }) => {
    if (stop?.local) return `${der} stays stopped until it is released at its gateway.`;
    if (scope === 'feeder' && stop?.der)
      return `${der} stays stopped until it is released on its own.`;
    return scope === 'der' && stop?.feeder
      ? `${der} stays stopped until its feeder is released.`
      : [];
  });
  if (staying.length === 0) return 'Control resumes, unless the mode is shadow.';
  const resuming = ders.filter(({ stop }) => stop).length > staying.length;
  return [...staying, resuming ? 'The others are released.' : 'Nothing resumes.'].join(' ');
}

function actionsOn(target: Target): Record<string, Action> {
  const { name, path, windowSeconds = 60, battery, curtails } = target;
  const setMode = (mode: Mode): Pick<Action, 'method' | 'path' | 'body'> => ({
    method: 'PUT',
    path: `${path}/mode`,
    body: () => ({ mode }),
  });
  return {
    Automatic: {
      title: `Set ${name} to automatic?`,
      consequence: sentences(
        battery && 'The policy’s windows are sent to the batteries from now on.',
        curtails && 'The PV is limited where a rule needs it.',
      ),
      confirm: 'Set automatic',
      ...setMode('automatic'),
    },
    Shadow: {
      title: `Set ${name} to shadow?`,
      consequence: sentences(
        'Decisions are recorded and no longer sent.',
        battery &&
          'Each gateway ramps its battery out and lets go; an older one goes on at its fallback window.',
        curtails && 'The PV is no longer limited, not even for an export rule.',
      ),
      confirm: 'Set shadow',
      ...setMode('shadow'),
    },
    Manual: {
      title: `Hold a manual window on ${name}?`,
      consequence: 'It replaces the policy’s window until the time is up. 1 s means no smoothing.',
      confirm: 'Set window',
      method: 'PUT',
      path: `${path}/manual`,
      fields: (
        <div className="pair">
          <label>
            Window, seconds
            <input
              name="window"
              type="number"
              min={1}
              max={MAX_WINDOW_SECONDS}
              defaultValue={windowSeconds}
              required
            />
          </label>
          <label>
            For, minutes
            <input
              name="minutes"
              type="number"
              min={1}
              max={MAX_MANUAL_MINUTES}
              defaultValue={60}
              required
            />
          </label>
        </div>
      ),
      body: (form) => ({
        windowSeconds: Number(form.get('window')),
        durationSeconds: 60 * Number(form.get('minutes')),
      }),
    },
    'End manual': {
      title: `End the manual window on ${name}?`,
      consequence: 'The policy’s window holds again.',
      confirm: 'End it',
      method: 'DELETE',
      path: `${path}/manual`,
    },
    Release: {
      title: `Release the stop on ${name}?`,
      consequence: releaseConsequence(target),
      confirm: 'Release',
      method: 'DELETE',
      path: `${path}/stop`,
    },
    Stop: {
      title: `Stop ${name}?`,
      consequence: sentences(
        battery && 'Battery power goes to 0 kW until released.',
        'Solar ramps reach the grid unsmoothed.',
        curtails && 'The PV is still limited to keep an export rule.',
      ),
      confirm: 'Stop',
      dangerous: true,
      method: 'PUT',
      path: `${path}/stop`,
    },
  };
}

/** The orders that make sense for the target as it stands. */
export function Orders({
  onAction,
  ...target
}: Target & { onAction(action: Action): void }): ReactNode {
  const { caller } = useSite();
  const some = (...modes: Mode[]): boolean => target.ders.some(({ mode }) => modes.includes(mode));
  const running = some('automatic', 'manual');
  const offered: Record<string, boolean> = {
    Automatic: some('shadow'),
    // A stopped DER does not show the mode that it will resume in, so shadow is offered too.
    Shadow: running || some('stop'),
    Manual: running && target.battery,
    'End manual': some('manual'),
    Release: some('stop'),
    Stop: target.ders.some(({ stop }) => !stop?.feeder && !stop?.der),
  };
  return (
    <span className="orders" role="group" aria-label={`Orders for ${target.name}`}>
      {Object.entries(actionsOn(target))
        .filter(([label]) => offered[label])
        .map(([label, action]) => (
          <button
            key={label}
            className={action.dangerous ? 'danger' : undefined}
            disabled={caller.role === 'viewer'}
            onClick={() => onAction(action)}
          >
            {label}
          </button>
        ))}
    </span>
  );
}
