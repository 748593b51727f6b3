import { Controller, Get, HttpException, HttpStatus, Query, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import {
  type Caller,
  type ClockView,
  clockViewSchema,
  InputError,
  type LiveQuery,
  liveQuerySchema,
} from '@sunkeel/contracts';
import { Metrics } from '@sunkeel/platform';
import { CallersService } from '../access/callers.service.js';
import { Needs, Who } from '../access/role.guard.js';
import { API_ROOT, Describe, DescribeText } from '../http/openapi.js';
import { streamTo } from '../http/streaming.js';
import { LiveFeedService } from './live-feed.service.js';

const MAX_STREAMS_PER_TOKEN = 50;

@ApiTags('Live')
@Needs('viewer')
@Controller(API_ROOT)
export class LiveController {
  private readonly streams = new Map<string, number>();
  private readonly open;

  constructor(
    private readonly feed: LiveFeedService,
    private readonly callers: CallersService,
    metrics: Metrics,
  ) {
    this.open = metrics.gauge('live_streams', 'Open connections to the live feed');
  }

  @Get('clock')
  @Describe(
    "The server's time, which a demo or a replay sets apart from the wall's",
    clockViewSchema,
  )
  clock(): ClockView {
    return this.feed.time();
  }

  @Get('live')
  @DescribeText('Events, commands, alarms and audit entries as they change', 'text/event-stream')
  async live(
    @Query({ schema: liveQuerySchema }) query: LiveQuery,
    @Who() { name }: Caller,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const { request } = reply;
    const resume = liveQuerySchema.safeParse({
      after: request.headers['last-event-id'] || query.after,
    });
    if (!resume.success) throw new InputError(`Last-Event-ID: ${resume.error.issues[0].message}`);
    if ((this.streams.get(name) ?? 0) >= MAX_STREAMS_PER_TOKEN) {
      const detail = `This token has ${MAX_STREAMS_PER_TOKEN} live feeds open. Close one first.`;
      throw new HttpException(detail, HttpStatus.TOO_MANY_REQUESTS);
    }
    const listener = {
      after: resume.data.after === undefined ? undefined : Number(resume.data.after),
      isAdmitted: async () => (await this.callers.lookUp(request)) !== null,
    };
    this.count(name, 1);
    await streamTo(reply, { 'content-type': 'text/event-stream' }, (closed) =>
      this.feed.messages(listener, closed),
    ).finally(() => this.count(name, -1));
  }

  private count(name: string, change: number): void {
    this.streams.set(name, (this.streams.get(name) ?? 0) + change);
    this.open.inc(change);
  }
}
