import { HttpException, HttpStatus, Injectable } from '@nestjs/common';

const AT_ONCE = 2;
const MAX_WAITING = 500;

/** Long reads take turns, so they leave database connections for orders and the live feed. */
@Injectable()
export class LongReadsService {
  private free = AT_ONCE;
  private readonly waiting: (() => void)[] = [];

  async run<Result>(read: () => Promise<Result>): Promise<Result> {
    if (this.waiting.length >= MAX_WAITING) {
      throw new HttpException(
        'Too many plots and exports are waiting. Try again shortly.',
        HttpStatus.TOO_MANY_REQUESTS,
      );
    }
    if (this.free > 0) this.free--;
    else await new Promise<void>((resolve) => this.waiting.push(resolve));
    try {
      return await read();
    } finally {
      const next = this.waiting.shift();
      if (next) next();
      else this.free++;
    }
  }
}
