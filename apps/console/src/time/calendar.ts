import { Temporal } from 'temporal-polyfill';

/** Instants as the wall clocks of one time zone show them. */
export class Calendar {
  private readonly format: Intl.DateTimeFormat;

  constructor(readonly zone: string) {
    this.format = new Intl.DateTimeFormat('en-GB', {
      timeZone: zone,
      year: 'numeric',
      month: '2-digit',
      day: '2-digit',
      hour: '2-digit',
      minute: '2-digit',
      second: '2-digit',
      hourCycle: 'h23',
      timeZoneName: 'short',
    });
  }

  read(time: number | string): { date: string; time: string; zoneName: string } {
    const parts = this.format.formatToParts(new Date(time));
    const { year, month, day, hour, minute, second, timeZoneName } = Object.fromEntries(
      parts.map(({ type, value }) => [type, value]),
    );
    return {
      date: `${year.padStart(4, '0')}-${month}-${day}`,
      time: `${hour}:${minute}:${second}`,
      zoneName: timeZoneName,
    };
  }

  /** As in `2014-07-17T14:00:00`, the value of a datetime-local input. */
  wallTime(instant: number | string): string {
    const { date, time } = this.read(instant);
    return `${date}T${time}`;
  }

  /** A wall time that comes twice is taken the first time; one that is skipped, after the jump. */
  instantOf(wallTime: string): number {
    return Temporal.PlainDateTime.from(wallTime).toZonedDateTime(this.zone).epochMilliseconds;
  }

  startOfMonth(timeMs: number): number {
    return this.instantOf(`${this.read(timeMs).date.slice(0, -2)}01`);
  }

  startOfDay(timeMs: number): number {
    return this.instantOf(this.read(timeMs).date);
  }
}
