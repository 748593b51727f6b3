import { randomBytes } from 'node:crypto';
import { type CheckResult, messageOf, type ServiceHealth } from '@sunkeel/contracts';
import { within } from '../service/deadline.js';
import type { Metrics } from './metrics.js';

const CHECK_TIMEOUT_MS = 2000;

/** Says what is wrong, or null when nothing is. */
export type Check = () => Promise<string | null> | string | null;

/** A service's health checks. Its parts add checks that fail when their work makes no progress. */
export class Health {
  readonly instance = randomBytes(4).toString('hex');
  private readonly checks = new Map<string, Check>();

  constructor(
    readonly service: string,
    private readonly metrics: Metrics,
  ) {}

  check(name: string, check: Check): void {
    this.checks.set(name, check);
  }

  async report(): Promise<ServiceHealth> {
    const checks = await Promise.all([...this.checks].map(([name, check]) => run(name, check)));
    return {
      service: this.service,
      instance: this.instance,
      ok: checks.every((check) => check.ok),
      checks,
      counters: await this.metrics.totals(),
    };
  }
}

async function run(name: string, check: Check): Promise<CheckResult> {
  try {
    const detail = await within(CHECK_TIMEOUT_MS, 'no answer', check());
    return detail === null ? { name, ok: true } : { name, ok: false, detail };
  } catch (error) {
    return { name, ok: false, detail: messageOf(error) };
  }
}
