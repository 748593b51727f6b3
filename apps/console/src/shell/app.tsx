import { useQuery } from '@tanstack/react-query';
import { type ReactNode, useEffect } from 'react';
import { Empty, Heading, Link, Loaded } from '../parts/basics.js';
import { connected, followFeed } from '../server/live.js';
import { loadSite, SiteContext, useSite } from '../server/site.js';
import { useAddress } from '../state/address.js';
import { useStore } from '../state/store.js';
import { token } from '../state/token.js';
import { SignIn } from './sign-in.js';
import { Disconnection, TopBar } from './top-bar.js';
import { VIEWS } from './views.js';

const SITE_REFRESH_MS = 3000;

export function App(): ReactNode {
  const secret = useStore(token);
  return secret === null ? <SignIn /> : <Console key={secret} />;
}

function Console(): ReactNode {
  const site = useQuery({
    queryKey: ['site'],
    queryFn: loadSite,
    refetchInterval: SITE_REFRESH_MS,
    meta: { reloadOn: ['alarm'] },
  });
  const online = useStore(connected);
  useEffect(() => {
    const stop = new AbortController();
    void followFeed(stop.signal);
    return () => stop.abort();
  }, []);
  return (
    <Loaded query={site}>
      {(data) => (
        <SiteContext value={data}>
          <TopBar />
          {!online && <Disconnection />}
          <main className={online ? undefined : 'outdated'}>
            <CurrentView />
          </main>
        </SiteContext>
      )}
    </Loaded>
  );
}

function CurrentView(): ReactNode {
  const { path, query } = useAddress();
  const { feeders } = useSite();
  const [, first, id] = path.split('/');
  const view = VIEWS.find((each) => each.path === `/${first}`);
  if (view?.byFeeder && query.feeder && !feeders.some((feeder) => feeder.id === query.feeder))
    return <NotFound>The site has no feeder “{query.feeder}”.</NotFound>;
  if (view?.Detail && id) return <view.Detail key={id} id={decodeURIComponent(id)} />;
  return view && !id ? <view.Page /> : <NotFound>Nothing has this address.</NotFound>;
}

function NotFound({ children }: { children: ReactNode }): ReactNode {
  return (
    <>
      <Heading title="Not found" />
      <Empty>
        <span>
          {children} <Link to="/">Go to the overview</Link>
        </span>
      </Empty>
    </>
  );
}
