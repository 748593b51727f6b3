import { CENTRE_ACCOUNT, SCADA_ACCOUNT, topicOf, WATCH_ACCOUNT } from '@sunkeel/contracts';

/** The same rules as infra/mosquitto/acl. Any other account is a gateway or a meter, by its name. */
export function mayRead(prefix: string, account: string, topic: string): boolean {
  if (account === CENTRE_ACCOUNT || account === WATCH_ACCOUNT)
    return topic.startsWith(`${prefix}/`);
  return (
    topic === topicOf(prefix, 'command', { der: account }) ||
    topic === topicOf(prefix, 'stop', { der: account }) ||
    topic === topicOf(prefix, 'target', { der: account })
  );
}

export function mayWrite(prefix: string, account: string, topic: string): boolean {
  if (account === CENTRE_ACCOUNT) return topic.startsWith(`${prefix}/`);
  if (account === SCADA_ACCOUNT) return topic === topicOf(prefix, 'gridAlarm', {});
  if (account === WATCH_ACCOUNT) return false;
  return (
    topic === topicOf(prefix, 'telemetry', { der: account }) ||
    topic === topicOf(prefix, 'ack', { der: account }) ||
    topic === topicOf(prefix, 'status', { der: account }) ||
    topic === topicOf(prefix, 'meter', { meter: account })
  );
}
