import 'reflect-metadata';
import type { DynamicModule, INestApplicationContext, Provider } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { Clock } from '../clock/clock.js';
import { Bus, LAST_WILL, type LastWill } from '../messaging/bus.js';
import { HealthReporter } from '../observation/health-reporter.js';
import { Health } from '../observation/health.js';
import { Log } from '../observation/log.js';
import { Metrics } from '../observation/metrics.js';
import { ServiceContext } from './context.js';
import { Routines } from './routines.js';

/** Nest would log by itself, and abort the process on a failed start without naming the cause. */
export const NEST_OPTIONS = { logger: false, abortOnError: false } as const;

/** ServiceContext, Clock, Log, Metrics, Health and Routines. */
export function coreProviders(service: string, context: ServiceContext): Provider[] {
  const metrics = new Metrics();
  return [
    { provide: ServiceContext, useValue: context },
    { provide: Clock, useValue: context.clock },
    { provide: Log, useValue: context.log.child({ service }) },
    { provide: Metrics, useValue: metrics },
    { provide: Health, useValue: new Health(service, metrics) },
    Routines,
  ];
}

/** Bus, and the service's health reports. */
export function busProviders(will: LastWill | null = null): Provider[] {
  return [{ provide: LAST_WILL, useValue: will }, Bus, HealthReporter];
}

/**
 * Starts a service that has no HTTP routes. Its parts start in `onApplicationBootstrap` and stop
 * in `onModuleDestroy`. The adapters close after that, so the parts can still use them to drain.
 */
export function startService(module: DynamicModule): Promise<INestApplicationContext> {
  return NestFactory.createApplicationContext(module, NEST_OPTIONS);
}
