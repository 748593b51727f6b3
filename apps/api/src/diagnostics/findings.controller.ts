import {
  Body,
  Controller,
  Delete,
  Get,
  NotFoundException,
  Param,
  Put,
  Query,
} from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import {
  type Caller,
  type CorrectionBody,
  correctionBodySchema,
  type FindingDetail,
  findingDetailSchema,
  type FindingEntry,
  findingEntrySchema,
  type FindingQuery,
  findingQuerySchema,
  isoTime,
  type Page,
  pageSchema,
  type ReasonBody,
  reasonBodySchema,
  textSchema,
  toMs,
  type WatchView,
  watchViewSchema,
} from '@sunkeel/contracts';
import { ServiceContext } from '@sunkeel/platform';
import { FindingRepository } from '@sunkeel/record';
import { Needs, Who } from '../access/role.guard.js';
import { API_ROOT, Describe } from '../http/openapi.js';

const FINDING_ID = { schema: textSchema(200) };

@ApiTags('Diagnostics')
@Controller(API_ROOT)
export class FindingsController {
  constructor(
    private readonly findings: FindingRepository,
    private readonly context: ServiceContext,
  ) {}

  @Get('watches')
  @Needs('viewer')
  @Describe("The site's watches, and how far each has come", pageSchema(watchViewSchema))
  async watches(): Promise<Page<WatchView>> {
    const progress = await this.findings.progress();
    const items = this.context.site.analytics.watches.map(({ id, method, channels }) => {
      const seconds = progress.get(id);
      const analysedThrough = seconds === undefined ? null : isoTime(toMs(seconds));
      return { id, method, channels, analysedThrough };
    });
    return { items, next: null };
  }

  @Get('findings')
  @Needs('viewer')
  @Describe('What the diagnostics have found', pageSchema(findingEntrySchema))
  list(@Query({ schema: findingQuerySchema }) query: FindingQuery): Promise<Page<FindingEntry>> {
    return this.findings.page(query);
  }

  @Get('findings/:id')
  @Needs('viewer')
  @Describe('One finding, with its signal and the plots that explain it', findingDetailSchema)
  detail(@Param('id', FINDING_ID) id: string): Promise<FindingDetail> {
    return found(id, this.findings.detail(id));
  }

  @Put('findings/:id/correction')
  @Needs('operator')
  @Describe("Correct or confirm a disturbance's class", findingEntrySchema)
  correct(
    @Param('id', FINDING_ID) id: string,
    @Body({ schema: correctionBodySchema }) body: CorrectionBody,
    @Who() { name }: Caller,
  ): Promise<FindingEntry> {
    return found(
      id,
      this.findings.correct(id, body.class, { actor: name, reason: body.reason }, this.now()),
    );
  }

  @Delete('findings/:id/correction')
  @Needs('operator')
  @Describe("Withdraw the correction of a disturbance's class", findingEntrySchema)
  withdraw(
    @Param('id', FINDING_ID) id: string,
    @Body({ schema: reasonBodySchema }) { reason }: ReasonBody,
    @Who() { name }: Caller,
  ): Promise<FindingEntry> {
    return found(id, this.findings.correct(id, null, { actor: name, reason }, this.now()));
  }

  private now(): Date {
    return new Date(this.context.clock.now());
  }
}

async function found<Item>(id: string, lookup: Promise<Item | null>): Promise<Item> {
  const item = await lookup;
  if (!item) throw new NotFoundException(`No finding has the id "${id}".`);
  return item;
}
