import { STATUS_CODES } from 'node:http';
import {
  type ArgumentsHost,
  Catch,
  type ExceptionFilter,
  HttpException,
  StandardSchemaValidationPipe,
} from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import {
  ConflictError,
  describeProblem,
  InputError,
  messageOf,
  type ProblemBody,
} from '@sunkeel/contracts';
import { Log, Metrics } from '@sunkeel/platform';
import { isOutage } from '@sunkeel/record';

class InvalidRequest extends InputError {
  constructor(readonly errors: string[]) {
    super(errors.join('; '));
  }
}

export const validationPipe = new StandardSchemaValidationPipe({
  transform: true,
  exceptionFactory: (issues): InvalidRequest =>
    new InvalidRequest(
      issues.map(({ path = [], message }) =>
        describeProblem({
          path: path.map((key) => (typeof key === 'object' ? key.key : key)),
          message,
        }),
      ),
    ),
});

/** Answers every error as problem+json (RFC 9457), and counts it. */
@Catch()
export class ProblemFilter implements ExceptionFilter {
  private readonly refused;

  constructor(
    private readonly log: Log,
    metrics: Metrics,
  ) {
    this.refused = metrics.counter('requests_refused_total', 'HTTP requests refused', ['status']);
  }

  catch(error: unknown, host: ArgumentsHost): void {
    const status = statusOf(error);
    this.refused.inc({ status });
    if (status >= 500) this.log.warn('a request failed', { cause: messageOf(error) });
    sendProblem(host.switchToHttp().getResponse<FastifyReply>(), error);
  }
}

export function sendProblem(reply: FastifyReply, error: unknown): void {
  if (reply.raw.headersSent) return;
  const status = statusOf(error);
  const problem: ProblemBody = {
    title: STATUS_CODES[status] ?? 'Error',
    status,
    detail: DETAILS[status] ?? messageOf(error),
    errors: error instanceof InvalidRequest ? error.errors : undefined,
  };
  if (status === 401) reply.header('www-authenticate', 'Bearer');
  void reply.status(status).type('application/problem+json').send(problem);
}

/** The error's own words may quote SQL or an address, so they go only to the log. */
const DETAILS: Record<number, string> = {
  500: "The request failed. The api's log has the cause.",
  503: 'The database cannot be reached. Try again shortly.',
};

function statusOf(error: unknown): number {
  if (error instanceof HttpException) return error.getStatus();
  if (error instanceof ConflictError) return 409;
  if (error instanceof InputError) return 400;
  if (isOutage(error)) return 503;
  return (error as { statusCode?: number } | null)?.statusCode ?? 500;
}
