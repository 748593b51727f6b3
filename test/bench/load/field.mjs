// The field side of the load benchmark, as a process of its own: a PMU and a gateway for each zone.
// Usage: node field.mjs PLAN.json. It prints "ready", plays on SIGUSR2, and prints its tally as JSON.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { connectAsync } from 'mqtt';
import { Agent } from '../../../dist/apps/gateway/src/agent/agent.js';
import { parseSite, placesOf } from '../../../dist/libs/contracts/src/index.js';
import { PmuServer } from '../../../dist/libs/pmu-links/src/index.js';
import { configOf, frameMaker, RATE } from './frames.mjs';

/** A cloud edge this often leaves no time for a release, so the first three each widen the window. */
const EDGE_EVERY_SECONDS = 170;
const QUIET_SECONDS = 15;

const plan = JSON.parse(readFileSync(process.argv[2], 'utf8'));
const site = parseSite(plan.site);
const tally = { frames: 0, unprompted: 0, commands: [], targets: [], latenessMs: [] };
/** When the last frame of each second went out. */
const sentAtMs = new Map();
/** When each feeder's latest telemetry went out. A round of targets waits for all of its zones. */
const reportedAtMs = new Map();
let startSecond = Infinity;

/** Edges come at seconds that are spread over the zones. */
function sky(n, second) {
  const since = second - startSecond - QUIET_SECONDS - ((n * 37) % EDGE_EVERY_SECONDS);
  const edges = since < 0 ? 0 : Math.floor(since / EDGE_EVERY_SECONDS) + 1;
  return { pvKw: edges % 2 === 0 ? 150 : 50, edgeSecond: second - (since % EDGE_EVERY_SECONDS) };
}

async function startZone(place, n) {
  const der = place.zone.der.id;
  const zone = { n, pvKw: 150, batteryKw: 0 };
  const equipment = {
    unable: null,
    readPvKw: async () => ({ value: zone.pvKw, fault: null }),
    readBattery: async () => ({ soc: 0.5, limits: null, drivable: true, fault: null }),
    readBatteryKw: async () => ({ value: zone.batteryKw, fault: null }),
    setBatteryKw: async (powerKw) => ((zone.batteryKw = powerKw), null),
  };
  const agent = new Agent(place, equipment, { nowMs: Date.now, steadyMs: () => performance.now() });
  const client = await connectAsync(plan.brokerUrl, { username: der, password: plan.password });
  client.stream.setNoDelay(true);
  const send = (name, payload, qos) =>
    client.publish(`sunkeel/v1/der/${der}/${name}`, JSON.stringify(payload), { qos });
  client.on('message', (topic, bytes) => {
    if (topic.endsWith('/target')) {
      const target = JSON.parse(bytes);
      const atMs = reportedAtMs.get(`${place.feeder.id} ${target.time}`);
      if (atMs && Date.now() < (startSecond + plan.seconds) * 1000)
        tally.targets.push({ ms: performance.now() - atMs });
      return agent.targets.receive(target);
    }
    const command = JSON.parse(bytes);
    const ack = agent.receive(command);
    if (ack.status === 'applied' && command.renewal === 0 && command.reason.code === 'events') {
      const { edgeSecond } = sky(n, Math.floor(Date.now() / 1000));
      // Under overload, late telemetry can make an event where the sky had no edge.
      const edgeAtMs = sentAtMs.get(edgeSecond)?.[n];
      if (edgeAtMs) tally.commands.push({ edgeSecond, ms: performance.now() - edgeAtMs });
      else tally.unprompted++;
    }
    send('ack', ack, 1);
  });
  await client.subscribeAsync(`sunkeel/v1/der/${der}/command`, { qos: 1 });
  await client.subscribeAsync(`sunkeel/v1/der/${der}/target`);
  zone.cycle = async (second) => {
    zone.pvKw = sky(n, second).pvKw;
    const telemetry = await agent.cycle(second * 1000);
    send('telemetry', telemetry, 0);
    if (second >= startSecond)
      reportedAtMs.set(`${place.feeder.id} ${telemetry.time}`, performance.now());
  };
  return zone;
}

async function startStream({ idcode, port }, zones) {
  const config = configOf(idcode, zones);
  return { config, zones, server: await PmuServer.listen({ config, port }) };
}

const zones = [];
for (const place of placesOf(site).values()) zones.push(await startZone(place, zones.length));
const streams = [];
for (const [s, pmu] of site.pmus.entries()) {
  streams.push(await startStream(pmu, zones.slice(s * plan.perStream, (s + 1) * plan.perStream)));
}
const makeFrames = frameMaker(streams);
let told = false;
process.once('SIGUSR2', () => (told = true));
console.log('ready');
// The gateways report from the start, or the centre would raise an alarm for each.
const waiting = () => !told || streams.some(({ server }) => server.listeners === 0);
while (waiting()) {
  const second = Math.floor(Date.now() / 1000);
  if (second % 3 === 0) for (const zone of zones) await zone.cycle(second);
  await sleep(1000 - (Date.now() % 1000));
}

startSecond = Math.ceil(Date.now() / 1000) + 1;
console.log(`playing from ${startSecond}`);
for (let frame = 0; frame < plan.seconds * RATE; frame++) {
  const [second, k] = [startSecond + Math.floor(frame / RATE), frame % RATE];
  const dueMs = startSecond * 1000 + (frame * 1000) / RATE;
  // Even when it is behind, sockets get their turn.
  await (dueMs > Date.now() ? sleep(dueMs - Date.now()) : new Promise(setImmediate));
  const times =
    k === RATE - 1 ? sentAtMs.set(second, new Float64Array(zones.length)).get(second) : null;
  makeFrames(second, k, (stream, bytes) => {
    stream.server.send(bytes);
    if (times) for (const { n } of stream.zones) times[n] = performance.now();
  });
  tally.frames += streams.length;
  if (times) tally.latenessMs.push(Date.now() - dueMs);
  sentAtMs.delete(second - EDGE_EVERY_SECONDS);
  // As real gateways do, each runs its cycle once, early in the second.
  for (let n = k - 6; k >= 6 && k < 18 && n < zones.length; n += 12) await zones[n].cycle(second);
}
// Time for the last commands, and for the pdc to report its counts.
await sleep(4000);
console.log(`tally ${JSON.stringify(tally)}`);
await once(process, 'SIGUSR2');
