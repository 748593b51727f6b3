import { QueryClientProvider } from '@tanstack/react-query';
import { createRoot } from 'react-dom/client';
import 'uplot/dist/uPlot.min.css';
import { queryClient } from './server/queries.js';
import { App } from './shell/app.js';
import { takeTokenFromAddress } from './state/token.js';
import './styles/theme.css';
import './styles/shell.css';
import './styles/parts.css';
import './styles/views.css';
import './styles/diagnostics.css';
import './styles/phone.css';
import './styles/print.css';

takeTokenFromAddress();
addEventListener('hashchange', takeTokenFromAddress);
createRoot(document.getElementById('console')!).render(
  <QueryClientProvider client={queryClient}>
    <App />
  </QueryClientProvider>,
);
