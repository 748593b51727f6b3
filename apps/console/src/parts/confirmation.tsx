import { type ReactNode, type SubmitEvent, useEffect, useRef, useState } from 'react';
import { send } from '../server/client.js';
import { news } from '../server/live.js';
import { Failure } from './basics.js';

/** Something that an operator is about to do. */
export interface Act {
  title: string;
  consequence: string;
  confirm: string;
  grave?: boolean;
  method: 'PUT' | 'DELETE';
  path: string;
  fields?: ReactNode;
  body?(form: FormData): object;
}

/** Nothing is sent until this is confirmed. It stays open with the server's words if refused. */
export function Confirmation({ act, onClose }: { act: Act; onClose(): void }): ReactNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const [state, setState] = useState<{ busy?: boolean; error?: string }>({});
  useEffect(() => dialog.current?.showModal(), []);
  const submit = (event: SubmitEvent<HTMLFormElement>): void => {
    event.preventDefault();
    const form = new FormData(event.currentTarget);
    setState({ busy: true });
    send(act.method, act.path, { ...act.body?.(form), reason: form.get('reason') }).then(
      () => {
        news.set({ kind: 'audit' });
        dialog.current?.close();
      },
      ({ message }: Error) => setState({ error: message }),
    );
  };
  return (
    <dialog ref={dialog} onClose={onClose} aria-label={act.title}>
      <form onSubmit={submit}>
        <h2>{act.title}</h2>
        <p className="muted">{act.consequence}</p>
        {act.fields}
        <label>
          Reason, for the audit trail
          <input name="reason" maxLength={500} autoComplete="off" />
        </label>
        {state.error && <Failure>{state.error}</Failure>}
        <footer>
          <button type="button" onClick={() => dialog.current?.close()}>
            Cancel
          </button>
          <button className={act.grave ? 'primary grave' : 'primary'} disabled={state.busy}>
            {act.confirm}
          </button>
        </footer>
      </form>
    </dialog>
  );
}
