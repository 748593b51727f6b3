import type { ReactNode, SubmitEvent } from 'react';
import { Failure } from '../parts/basics.js';
import { useStore } from '../state/store.js';
import { signInError, signIn } from '../state/token.js';
import logo from './logo.svg?no-inline';

export function SignIn(): ReactNode {
  const why = useStore(signInError);
  const submit = (event: SubmitEvent<HTMLFormElement>): void => {
    event.preventDefault();
    signIn(String(new FormData(event.currentTarget).get('token')).trim());
  };
  return (
    <main className="sign-in">
      <form className="card" onSubmit={submit}>
        <img src={logo} alt="" width={48} height={48} />
        <h1>Sign in to Sunkeel</h1>
        <label>
          Token
          <input name="token" type="password" autoComplete="current-password" required autoFocus />
        </label>
        {why && <Failure>{why}</Failure>}
        <button className="primary">Sign in</button>
        <p className="muted">
          The first admin token is <code>SUNKEEL_ADMIN_TOKEN</code> in the <code>.env</code> beside
          the site file. Without one, it is in the file <code>admin-token</code> in the data folder.{' '}
          <code>sunkeel up</code> prints which, and <code>sunkeel demo</code> prints a link that
          signs you in. An admin can make you a token of your own.
        </p>
      </form>
    </main>
  );
}
