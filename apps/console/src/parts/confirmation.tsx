import { useMutation } from '@tanstack/react-query';
import { type ReactNode, type SubmitEvent, useEffect, useRef } from 'react';
import { send } from '../server/client.js';
import { markOutdated } from '../server/queries.js';
import { Failure } from './basics.js';

/** Something that an operator is about to do. */
export interface Action {
  title: string;
  consequence: string;
  confirm: string;
  dangerous?: boolean;
  method: 'PUT' | 'DELETE';
  path: string;
  fields?: ReactNode;
  body?(form: FormData): object;
}

/** Nothing is sent until this is confirmed. It stays open to show a refusal or a notice. */
export function Confirmation({ action, onClose }: { action: Action; onClose(): void }): ReactNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const sending = useMutation({
    mutationFn: (form: FormData) =>
      send(action.method, action.path, { ...action.body?.(form), reason: form.get('reason') }),
    onSuccess: (notice) => {
      markOutdated('audit');
      if (notice === null) dialog.current?.close();
    },
  });
  useEffect(() => dialog.current?.showModal(), []);
  const submit = (event: SubmitEvent<HTMLFormElement>): void => {
    event.preventDefault();
    sending.mutate(new FormData(event.currentTarget));
  };
  return (
    <dialog ref={dialog} onClose={onClose} aria-label={action.title}>
      <form onSubmit={submit}>
        <h2>{action.title}</h2>
        <p className="muted">{action.consequence}</p>
        {action.fields}
        <label>
          Reason, for the audit trail
          <input name="reason" maxLength={500} autoComplete="off" />
        </label>
        {sending.error && <Failure>{sending.error.message}</Failure>}
        {sending.data && (
          <p className="notice" role="status">
            {sending.data}
          </p>
        )}
        <footer>
          <button type="button" onClick={() => dialog.current?.close()}>
            {sending.isSuccess ? 'Close' : 'Cancel'}
          </button>
          <button
            className={action.dangerous ? 'primary danger' : 'primary'}
            disabled={sending.isPending || sending.isSuccess}
          >
            {action.confirm}
          </button>
        </footer>
      </form>
    </dialog>
  );
}
