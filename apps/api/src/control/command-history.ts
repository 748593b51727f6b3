import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import {
  type AuditQuery,
  type AuditView,
  type CommandQuery,
  type CommandView,
  isoTime,
  type Page,
} from '@sunkeel/contracts';
import { AuditRow, CommandRow } from '@sunkeel/record';
import { matching, pageOf } from '../http/paging.js';

@Injectable()
export class CommandHistory {
  constructor(private readonly source: DataSource) {}

  commands({
    feeder,
    zone,
    der,
    status,
    event,
    ...page
  }: CommandQuery): Promise<Page<CommandView>> {
    const commands = matching(this.source.createQueryBuilder(CommandRow, 'command'), {
      feeder,
      zone,
      der,
      status,
    });
    if (event !== undefined) commands.andWhere('command.events @> :events', { events: [event] });
    return pageOf(
      commands,
      { time: 'issuedAt', tie: 'serial', tieIsNumber: true },
      page,
      commandView,
    );
  }

  audit({ feeder, der, actor, ...page }: AuditQuery): Promise<Page<AuditView>> {
    const entries = this.source
      .createQueryBuilder(AuditRow, 'entry')
      .leftJoinAndSelect('entry.command', 'command');
    return pageOf(
      matching(entries, { feeder, der, actor }),
      { time: 'time', tie: 'id', tieIsNumber: true },
      page,
      auditView,
    );
  }
}

export function commandView(row: CommandRow): CommandView {
  return {
    id: row.id,
    feeder: row.feeder,
    zone: row.zone,
    der: row.der,
    sequence: row.sequence,
    action: row.action,
    windowSeconds: row.windowSeconds,
    previousWindowSeconds: row.previousWindowSeconds,
    askedSeconds: row.askedSeconds,
    limitedBy: row.limitedBy,
    reason: row.reason,
    actor: row.actor,
    events: row.events,
    status: row.status,
    decidedAt: isoTime(row.decidedAt),
    issuedAt: isoTime(row.issuedAt),
    expiresAt: row.expiresAt && isoTime(row.expiresAt),
    acknowledgedAt: row.acknowledgedAt && isoTime(row.acknowledgedAt),
    appliedWindowSeconds: row.appliedWindowSeconds,
    refusal: row.refusal,
    detail: row.detail,
  };
}

export function auditView({
  id,
  time,
  actor,
  action,
  feeder,
  der,
  reason,
  detail,
  command,
}: AuditRow): AuditView {
  return {
    id,
    time: isoTime(time),
    actor,
    action,
    feeder,
    der,
    reason,
    detail,
    command: command && commandView(command),
  };
}
