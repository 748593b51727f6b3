import { type ComponentProps, type MouseEvent, type ReactNode, useEffect } from 'react';
import { connected } from '../server/live.js';
import type { Query } from '../server/queries.js';
import { navigate } from '../state/address.js';
import { useStore } from '../state/store.js';

export type Tone = 'good' | 'warn' | 'bad' | 'info' | 'plain';

export function Link({ to, ...rest }: { to: string } & ComponentProps<'a'>): ReactNode {
  const follow = (click: MouseEvent): void => {
    if (click.ctrlKey || click.metaKey || click.shiftKey || click.altKey) return;
    click.preventDefault();
    navigate(to);
  };
  return <a href={to} onClick={follow} {...rest} />;
}

export function Heading({ title, children }: { title: string; children?: ReactNode }): ReactNode {
  useEffect(() => {
    document.title = `${title} · Sunkeel`;
  }, [title]);
  return (
    <header className="heading">
      <h1>{title}</h1>
      {children}
    </header>
  );
}

interface CardProps {
  title: string;
  note?: ReactNode;
  tools?: ReactNode;
  children: ReactNode;
}

export function Card({ title, note, tools, children }: CardProps): ReactNode {
  return (
    <section className="card" aria-label={title}>
      <header>
        <div>
          <h2>{title}</h2>
          {note && <p className="muted">{note}</p>}
        </div>
        <div className="tools">{tools}</div>
      </header>
      {children}
    </section>
  );
}

export function Badge({ tone, children }: { tone: Tone; children: ReactNode }): ReactNode {
  return <span className={`badge ${tone}`}>{children}</span>;
}

export function Meter({ share }: { share: number }): ReactNode {
  return (
    <span className="meter" aria-hidden>
      <span style={{ width: `${100 * share}%` }} />
    </span>
  );
}

interface StatProps {
  label: string;
  note?: ReactNode;
  /** It takes a whole row of a zone's card. */
  wide?: boolean;
  /** Its value is a phrase, and is set smaller than a number. */
  words?: boolean;
  children: ReactNode;
}

/** Belongs in a `dl`. */
export function Stat({ label, note, wide, words, children }: StatProps): ReactNode {
  return (
    <div className={wide ? 'stat wide' : 'stat'}>
      <dt>{label}</dt>
      <dd className={words ? 'words' : 'value'}>{children}</dd>
      {note && <dd className="note">{note}</dd>}
    </div>
  );
}

export function Empty({ children }: { children: ReactNode }): ReactNode {
  return <p className="empty">{children}</p>;
}

export function Failure({ children }: { children: ReactNode }): ReactNode {
  return (
    <p className="failure" role="alert">
      {children}
    </p>
  );
}

interface LoadedProps<Data> {
  query: Query<Data>;
  children: (data: Data) => ReactNode;
}

/** A query's data, or that it is loading, has failed, or is out of date. */
export function Loaded<Data>({ query, children }: LoadedProps<Data>): ReactNode {
  const { data, failureReason: error } = query;
  // While disconnected, the banner says so, and each query need not.
  const online = useStore(connected);
  if (data === undefined) {
    if (error) return <Failure>{error.message}</Failure>;
    return (
      <p className="empty loading" role="status">
        Loading…
      </p>
    );
  }
  return (
    <>
      {error && online && <Failure>Out of date. {error.message}</Failure>}
      {children(data)}
    </>
  );
}
