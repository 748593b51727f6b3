import { counted, InputError } from '@sunkeel/contracts';

/** What a pass over a capture found, and what it could not use. */
export class CaptureStats {
  decoded = 0;
  otherFrames = 0;
  damagedFrames = 0;
  skippedBytes = 0;
  unconfigured = 0;
  misfits = 0;
  refusal: string | undefined;
  packets = 0;
  cutPackets = 0;
  lostTcpBytes = 0;
  damagedFileBytes = 0;
  isCutShort = false;
  readonly unknownLinks = new Set<number>();

  problems(): string[] {
    const links = [...this.unknownLinks].slice(0, 5).join(', ');
    const failed = this.damagedFrames > 0 ? ` (${counted(this.damagedFrames, 'CRC failure')})` : '';
    const found: [isPresent: boolean, problem: string][] = [
      [
        links !== '',
        `Link type ${links} is not supported; Ethernet, Linux "any", loopback and raw IP are.`,
      ],
      [this.isCutShort, 'The file is cut short in the middle of a packet.'],
      [
        this.damagedFileBytes > 0,
        `Skipped ${counted(this.damagedFileBytes, 'byte')} of damaged packet records.`,
      ],
      [
        this.cutPackets > 0,
        `The snap length cut ${counted(this.cutPackets, 'packet')} short; capture with tcpdump -s 0.`,
      ],
      [
        this.lostTcpBytes > 0,
        `The capture lacks ${counted(this.lostTcpBytes, 'byte')} of its TCP streams.`,
      ],
      [
        this.skippedBytes > 0,
        `Skipped ${counted(this.skippedBytes, 'byte')} of damaged or incomplete frames${failed}.`,
      ],
      [this.refusal !== undefined, `In the capture, ${this.refusal}.`],
      [
        this.unconfigured > 0,
        `Could not decode ${counted(this.unconfigured, 'data frame')} with no configuration ` +
          '(CFG-2 or CFG-3) before; start the capture before the concentrator connects.',
      ],
      [
        this.misfits > 0,
        `Left out ${counted(this.misfits, 'data frame')} of a size that the configuration does not give.`,
      ],
    ];
    return found.flatMap(([isPresent, problem]) => (isPresent ? [problem] : []));
  }

  /** Throws unless something was decoded, or the file is sound and simply has no data. */
  refuseIfUseless(file: string): void {
    const problems = this.problems();
    if (this.decoded > 0 || (this.otherFrames > 0 && problems.length === 0)) return;
    const among = this.packets > 0 ? ` in its ${counted(this.packets, 'packet')}` : '';
    const verdict =
      this.otherFrames + this.unconfigured + this.misfits > 0
        ? `${file} has no data frame that can be decoded.`
        : `${file} has no C37.118 frame${among}.`;
    throw new InputError([verdict, ...problems].join(' '));
  }
}
