// Runs the demo and restarts it when its source changes. The console comes from Vite's
// development server, which reloads the page. Arguments are passed on to `sunkeel demo`.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer as createSocketServer } from 'node:net';
import { createInterface } from 'node:readline';
import { createServer } from 'vite';

const HOST = '127.0.0.1';

// The api keeps one port through its restarts, so that Vite knows where to send its requests.
const socket = createSocketServer().listen(0, HOST);
await once(socket, 'listening');
const apiPort = String(socket.address().port);
await once(socket.close(), 'close');
const apiUrl = `http://${HOST}:${apiPort}`;

const vite = await createServer({
  root: 'apps/console',
  clearScreen: false,
  server: { host: HOST, proxy: { '/api': apiUrl } },
});
await vite.listen();

const demo = ['demo', '--port', apiPort, '--data-dir', '.sunkeel/dev', ...process.argv.slice(2)];
const nest = spawn(
  process.execPath,
  [
    'node_modules/@nestjs/cli/bin/nest.js',
    'start',
    '--watch',
    '--preserveWatchOutput',
    '--no-shell',
    '--',
    ...demo,
  ],
  { stdio: ['inherit', 'pipe', 'inherit'] },
);
// Vite passes the api through, so every link that the demo prints can lead to Vite.
createInterface(nest.stdout).on('line', (line) =>
  console.log(line.replaceAll(apiUrl, `http://${HOST}:${vite.httpServer.address().port}`)),
);
process.on('SIGTERM', () => nest.kill());
// Ctrl-C reaches the demo too. Stay until it has stopped its servers.
process.on('SIGINT', () => {});
const [status] = await once(nest, 'close');
await vite.close();
process.exitCode = status ?? 0;
