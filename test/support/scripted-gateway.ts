import { type CommandMessage, isoTime, type TelemetryMessage } from '@sunkeel/contracts';
import { listen } from './mqtt.js';

/** Another maker's gateway, written from the protocol, whose behaviour a test can change. */
export async function scriptedGateway(brokerUrl: string, der: string) {
  const topic = `sunkeel/v1/der/${der}`;
  const link = await listen(brokerUrl, `${topic}/command`);
  const send = (name: string, payload: object) =>
    link.client.publish(`${topic}/${name}`, JSON.stringify(payload));
  let held: CommandMessage | undefined;
  const gateway = {
    answer: 'applied' as 'applied' | 'refused' | 'nothing',
    /** Laid over its honest telemetry. */
    reports: {} as Partial<TelemetryMessage>,
    heard: link.heard,
    commands: () => link.json<CommandMessage>('/command'),
    /** Each command once, without its repeats and renewals. */
    orders: () => [
      ...new Map(
        gateway
          .commands()
          .map((each) => [each.id, each.action === 'stop' ? 'stop' : each.windowSeconds]),
      ).values(),
    ],
    /** One message, beside its usual ones. */
    sayOnce: (reports: Partial<TelemetryMessage>) => report(reports),
    abandon() {
      clearInterval(timer);
      return link.stop();
    },
  };
  link.client.on('message', (_, bytes) => {
    const command: CommandMessage = JSON.parse(bytes.toString());
    if (gateway.answer === 'nothing') return;
    if (gateway.answer === 'applied') held = command;
    const refusal = gateway.answer === 'refused' && {
      refusal: 'unable',
      detail: 'in local control',
    };
    const { id, sequence, renewal } = command;
    send('ack', {
      id,
      sequence,
      renewal,
      time: isoTime(Date.now()),
      status: gateway.answer,
      ...refusal,
    });
  });
  function report(reports: Partial<TelemetryMessage>) {
    if (!link.client.connected) return;
    send('telemetry', {
      time: isoTime(Date.now()),
      state: !held ? 'initial' : held.action === 'stop' ? 'stopped' : 'leased',
      sequence: held?.sequence ?? null,
      windowSeconds: held?.windowSeconds ?? 1,
      pvKw: 100,
      batteryKw: 0,
      setpointKw: 0,
      soc: 0.5,
      limitedBy: null,
      fault: null,
      ...reports,
    });
  }
  const timer = setInterval(() => report(gateway.reports), 200).unref();
  send('status', { online: true });
  return gateway;
}
