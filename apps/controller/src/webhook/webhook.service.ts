import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { Log, Metrics, Routines, ServiceContext } from '@sunkeel/platform';
import { Queues } from '@sunkeel/platform/queues';
import { AlarmNoticeRepository } from '@sunkeel/record';
import { ANSWER_SECONDS, postWebhook } from './webhook-post.js';

const SWEEP_MS = 500;
const DISCARD_MS = 5000;
const CONCURRENCY = 4;
const MAX_BACKOFF_SECONDS = 300;
/** About a day. */
const MAX_ATTEMPTS = 297;

/** Posts each change of an alarm at least once. Postgres says what is due, so a lost job is no loss. */
@Injectable()
export class WebhookService implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly stopping = new AbortController();
  private readonly posts;

  constructor(
    private readonly context: ServiceContext,
    private readonly notices: AlarmNoticeRepository,
    private readonly queues: Queues,
    private readonly routines: Routines,
    private readonly log: Log,
    metrics: Metrics,
  ) {
    this.posts = metrics.counter('webhook_posts_total', 'Posts to the webhook', ['outcome']);
    for (const outcome of ['delivered', 'failed', 'abandoned']) this.posts.inc({ outcome }, 0);
  }

  onApplicationBootstrap(): void {
    const url = this.context.env.SUNKEEL_WEBHOOK_URL;
    if (url === undefined) {
      this.routines.start('webhook', DISCARD_MS, () => this.notices.removeAll());
      return;
    }
    this.queues.work('webhook', CONCURRENCY, ({ notice }) => this.deliver(url, notice));
    this.routines.start('webhook', SWEEP_MS, async () => {
      for (const notice of await this.notices.due())
        await this.queues.add('webhook', { notice }, `notice-${notice}`);
    });
  }

  onModuleDestroy(): void {
    this.stopping.abort();
  }

  /** A receiver that is down is no fault of the controller's, so the job itself does not fail. */
  private async deliver(url: string, id: string): Promise<void> {
    const notice = await this.notices.claim(id, 2 * ANSWER_SECONDS);
    if (!notice) return;
    const { alarm, change, attempts } = notice;
    const body = JSON.stringify({
      id: `${alarm.id}:${change}`,
      type: `alarm.${change}`,
      text: `Alarm ${change} on feeder ${alarm.feeder}: ${alarm.text}`,
      alarm,
    });
    const secret = this.context.env.SUNKEEL_WEBHOOK_SECRET;
    const cause = await postWebhook(url, secret, body, this.stopping.signal);
    const failure = attempts < MAX_ATTEMPTS ? 'failed' : 'abandoned';
    const outcome = cause === null ? 'delivered' : failure;
    this.posts.inc({ outcome });
    if (cause !== null)
      this.log.warn(`webhook post ${outcome}`, { alarmId: alarm.id, change, attempts, cause });
    if (outcome !== 'failed') await this.notices.remove(id);
    else await this.notices.postpone(id, Math.min(2 ** (attempts - 1), MAX_BACKOFF_SECONDS));
  }
}
