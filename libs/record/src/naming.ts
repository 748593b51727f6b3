import { DefaultNamingStrategy } from 'typeorm';

/** The property `peakAt` is the column `peak_at`. */
export class SnakeCaseColumns extends DefaultNamingStrategy {
  override columnName(property: string): string {
    return property.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
  }
}
