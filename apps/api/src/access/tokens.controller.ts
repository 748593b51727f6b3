import {
  Body,
  Controller,
  Delete,
  Get,
  HttpCode,
  NotFoundException,
  Param,
  Post,
} from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import {
  type Caller,
  callerSchema,
  idSchema,
  type NewToken,
  newTokenSchema,
  type Page,
  pageSchema,
  type TokenBody,
  tokenBodySchema,
  type TokenView,
  tokenViewSchema,
} from '@sunkeel/contracts';
import { TokenRepository } from '@sunkeel/record';
import { API_ROOT, Describe } from '../http/openapi.js';
import { Needs, Who } from './role.guard.js';

@ApiTags('Access')
@Controller(API_ROOT)
export class TokensController {
  constructor(private readonly tokens: TokenRepository) {}

  @Get('me')
  @Needs('viewer')
  @Describe("The name and role of the request's token", callerSchema)
  me(@Who() caller: Caller): Caller {
    return caller;
  }

  @Get('tokens')
  @Needs('admin')
  @Describe('Every token, without its secret', pageSchema(tokenViewSchema))
  async list(): Promise<Page<TokenView>> {
    return { items: await this.tokens.list(), next: null };
  }

  @Post('tokens')
  @Needs('admin')
  @Describe('Make a token', newTokenSchema, 201)
  create(
    @Body({ schema: tokenBodySchema }) body: TokenBody,
    @Who() caller: Caller,
  ): Promise<NewToken> {
    return this.tokens.create(body, caller.name);
  }

  @Delete('tokens/:name')
  @HttpCode(204)
  @Needs('admin')
  @Describe('Revoke a token', null)
  async revoke(
    @Param('name', { schema: idSchema }) name: string,
    @Who() caller: Caller,
  ): Promise<void> {
    if (!(await this.tokens.revoke(name, caller.name)))
      throw new NotFoundException(`No live token is named "${name}".`);
  }
}
