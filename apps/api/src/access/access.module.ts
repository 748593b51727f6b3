import { Module } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { RecordModule } from '@sunkeel/record';
import { AdminTokenService } from './admin-token.service.js';
import { CallersService } from './callers.service.js';
import { RoleGuard } from './role.guard.js';
import { TokensController } from './tokens.controller.js';

@Module({
  imports: [RecordModule],
  controllers: [TokensController],
  providers: [{ provide: APP_GUARD, useClass: RoleGuard }, AdminTokenService, CallersService],
  exports: [CallersService],
})
export class AccessModule {}
