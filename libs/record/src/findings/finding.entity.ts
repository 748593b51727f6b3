import { Column, Entity, PrimaryColumn } from 'typeorm';
import {
  type CorrectionBody,
  type Evidence,
  type FindingEntry,
  type FindingView,
  isoTime,
  type MethodName,
  type Severity,
} from '@sunkeel/contracts';

export type EventClass = CorrectionBody['class'];

@Entity('findings')
export class FindingRow {
  @PrimaryColumn('text') id!: string;
  @Column('text') feeder!: string;
  @Column('text') watch!: string;
  @Column('text') method!: MethodName;
  @Column('text') kind!: string;
  @Column('text', { nullable: true }) severity?: Severity | null;
  @Column('text') channel!: string;
  @Column('timestamptz') startAt!: Date;
  @Column('timestamptz', { nullable: true }) endAt!: Date | null;
  /** In event time: the end of the step that first reported it. */
  @Column('timestamptz') detectedAt!: Date;
  @Column('timestamptz') revisedAt!: Date;
  @Column('text') summary!: string;
  @Column('jsonb') details!: object;
  @Column('json', { select: false }) evidence!: Evidence;
  /** An operator's correction. A revision by the method leaves it alone. */
  @Column('text', { nullable: true }) correctedClass?: EventClass | null;
  @Column('text', { nullable: true }) correctedBy?: string | null;
  @Column('timestamptz', { nullable: true }) correctedAt?: Date | null;
}

export function findingView(row: FindingRow): FindingView {
  return {
    id: row.id,
    feeder: row.feeder,
    watch: row.watch,
    method: row.method,
    kind: row.kind,
    severity: row.severity ?? null,
    channel: row.channel,
    start: isoTime(row.startAt),
    end: row.endAt && isoTime(row.endAt),
    detectedAt: isoTime(row.detectedAt),
    revisedAt: isoTime(row.revisedAt),
    summary: row.summary,
    details: { ...row.details },
  };
}

export function findingEntry(row: FindingRow): FindingEntry {
  const { correctedClass, correctedBy, correctedAt } = row;
  const correction = correctedClass
    ? { class: correctedClass, by: correctedBy!, at: isoTime(correctedAt!) }
    : null;
  return { ...findingView(row), correction };
}

/** How far a watch has got, and what its method carries to the next step. */
@Entity('watches')
export class WatchRow {
  @PrimaryColumn('text') id!: string;
  /** A digest of the watch's configuration. State made under another is not resumed. */
  @Column('text') settings!: string;
  @Column('timestamptz') throughAt!: Date;
  /** The signals had ended by then. */
  @Column('boolean') idle!: boolean;
  @Column('json', { nullable: true }) state!: object | null;
}
