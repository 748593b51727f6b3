import {
  applyDecorators,
  type CanActivate,
  createParamDecorator,
  type ExecutionContext,
  ForbiddenException,
  Injectable,
  SetMetadata,
  UnauthorizedException,
} from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import { ApiBearerAuth, ApiExtension } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import { type Caller, type Role, ROLES } from '@sunkeel/contracts';
import { CallersService } from './callers.service.js';

const NEEDED_ROLE = Symbol('NeededRole');

type Admitted = FastifyRequest & { caller: Caller };

/** The least role that may use the route. A route that names none is for admins. */
export function Needs(role: Role): MethodDecorator & ClassDecorator {
  return applyDecorators(
    SetMetadata(NEEDED_ROLE, role),
    ApiBearerAuth(),
    ApiExtension('x-role', role),
  );
}

export function NeedsNoToken(): MethodDecorator & ClassDecorator {
  return SetMetadata(NEEDED_ROLE, 'nobody');
}

/** A handler's parameter: who is calling. */
export const Who = createParamDecorator(
  (_: unknown, context: ExecutionContext): Caller =>
    context.switchToHttp().getRequest<Admitted>().caller,
);

@Injectable()
export class RoleGuard implements CanActivate {
  constructor(
    private readonly reflector: Reflector,
    private readonly callers: CallersService,
  ) {}

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const targets = [context.getHandler(), context.getClass()];
    const needed =
      this.reflector.getAllAndOverride<Role | 'nobody' | undefined>(NEEDED_ROLE, targets) ??
      'admin';
    if (needed === 'nobody') return true;
    const request = context.switchToHttp().getRequest<Admitted>();
    const caller = await this.callers.of(request).caller;
    if (!caller)
      throw new UnauthorizedException('Send a valid token as "Authorization: Bearer TOKEN".');
    if (ROLES.indexOf(caller.role) < ROLES.indexOf(needed)) {
      throw new ForbiddenException(
        `This needs the role ${needed}, and the token has ${caller.role}.`,
      );
    }
    request.caller = caller;
    return true;
  }
}
