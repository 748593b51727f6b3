// Runs the demo and restarts it when its source changes. The console comes from Vite's
// development server, which reloads the page. Arguments are passed on to `sunkeel demo`.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer as createSocketServer } from 'node:net';
import { createInterface } from 'node:readline';
import { createLogger, createServer } from 'vite';

const HOST = '127.0.0.1';

// The api keeps one port through its restarts, so that Vite knows where to send its requests.
const socket = createSocketServer().listen(0, HOST);
await once(socket, 'listening');
const apiPort = String(socket.address().port);
await once(socket.close(), 'close');
const apiUrl = `http://${HOST}:${apiPort}`;

const logger = createLogger();
const vite = await createServer({
  root: 'apps/console',
  clearScreen: false,
  server: { host: HOST, proxy: { '/api': apiUrl } },
  customLogger: {
    ...logger,
    // Every request fails while the demo restarts, and the console says so itself.
    error: (text, options) => text.includes('http proxy error') || logger.error(text, options),
  },
});
await vite.listen();
const viteUrl = `http://${HOST}:${vite.httpServer.address().port}`;

/** Starts a Node program, and gives a function that stops it and waits for its end. */
function start(args, onLine) {
  const child = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'inherit'] });
  const closed = once(child, 'close');
  createInterface(child.stdout).on('line', onLine);
  return (signal) => {
    if (signal) child.kill(signal);
    return closed;
  };
}

let stopDemo = async () => {};
let restarts = Promise.resolve();
let ending = false;

// `nest start --watch` would signal the demo's Postgres too, before the demo has finished with it.
async function restartDemo() {
  await stopDemo('SIGTERM');
  if (ending) return;
  const flags = ['--port', apiPort, '--data-dir', '.sunkeel/dev', ...process.argv.slice(2)];
  // Vite passes the api through, so every link that the demo prints can lead to Vite.
  stopDemo = start(['dist/apps/cli/src/main.js', 'demo', ...flags], (line) =>
    console.log(line.replaceAll(apiUrl, viteUrl)),
  );
}

const stopCompiler = start(
  ['node_modules/@nestjs/cli/bin/nest.js', 'build', '--watch', '--preserveWatchOutput'],
  (line) => {
    console.log(line);
    if (line.includes('Found 0 errors')) restarts = restarts.then(restartDemo);
  },
);

for (const signal of ['SIGINT', 'SIGTERM']) {
  process.on(signal, async () => {
    ending = true;
    // A terminal sends Ctrl-C to the demo as well.
    await Promise.all([stopDemo(signal === 'SIGTERM' && signal), stopCompiler(signal)]);
    process.exit();
  });
}
