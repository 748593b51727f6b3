import { Samples1797724800000 } from './migrations/samples.js';

export const ENTITIES = [];

/** A released migration is never edited. A change to the schema is a new one at the end. */
export const MIGRATIONS = [Samples1797724800000];
