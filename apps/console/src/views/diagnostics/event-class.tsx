import { type ReactNode, useState } from 'react';
import type { Classification, FindingEntry } from '@sunkeel/contracts';
import { Badge, Card, Stat } from '../../parts/basics.js';
import { type Action, Confirmation } from '../../parts/confirmation.js';
import { useSite } from '../../server/site.js';
import { Time } from '../../time/time.js';
import { CLASSES } from './finding-words.js';

function correctAction({ id, details, correction }: FindingEntry): Action {
  return {
    title: 'Where did this disturbance come from?',
    consequence: details.features
      ? 'Your class stands beside the model’s, and the next model can be trained on it.'
      : 'Your class is kept. No model can learn from it, as the disturbance was not measured by a pair of PMUs.',
    confirm: 'Save class',
    method: 'PUT',
    path: `/findings/${id}/correction`,
    fields: (
      <label>
        Class
        <select
          name="class"
          required
          defaultValue={correction?.class ?? (details as Classification).class ?? ''}
        >
          <option value="" hidden />
          {Object.entries(CLASSES).map(([value, text]) => (
            <option key={value} value={value}>
              {text}
            </option>
          ))}
        </select>
      </label>
    ),
    body: (form) => ({ class: form.get('class') }),
  };
}

function withdrawAction({ id }: FindingEntry): Action {
  return {
    title: 'Withdraw this correction?',
    consequence: 'Models that are trained from now on will not learn from it.',
    confirm: 'Withdraw',
    method: 'DELETE',
    path: `/findings/${id}/correction`,
  };
}

/** Where a disturbance came from, by the model and by an operator. */
export function EventClass({ finding }: { finding: FindingEntry }): ReactNode {
  const [action, setAction] = useState<Action | null>(null);
  const isViewer = useSite().caller.role === 'viewer';
  const { correction } = finding;
  const { class: found, model } = finding.details as Classification;
  const button = (text: string, actionOf: (finding: FindingEntry) => Action): ReactNode => (
    <button
      disabled={isViewer}
      title={isViewer ? 'This needs the role operator' : undefined}
      onClick={() => setAction(actionOf(finding))}
    >
      {text}
    </button>
  );
  const tools = (
    <>
      {correction && button('Withdraw', withdrawAction)}
      {button(found || correction ? 'Correct class' : 'Set class', correctAction)}
    </>
  );
  const origin = model ? (
    <>
      {model.trainedOn === 'simulation' ? (
        <Badge tone="warn">Trained on simulation</Badge>
      ) : (
        'Trained on operators’ labels,'
      )}{' '}
      version {model.version}
    </>
  ) : (
    'That takes a trained model and a pair of PMUs'
  );
  return (
    <Card title="Class" tools={tools}>
      <dl className="details wide">
        {correction && (
          <Stat label={`Corrected by ${correction.by}`} note={<Time at={correction.at} />}>
            {CLASSES[correction.class]}
          </Stat>
        )}
        <Stat label="By the model" note={origin}>
          {found ? CLASSES[found] : 'Not classed'}
        </Stat>
      </dl>
      {action && <Confirmation action={action} onClose={() => setAction(null)} />}
    </Card>
  );
}
