export const ANALYTICS_ENTITIES = [];

export const ANALYTICS_MIGRATIONS = [];
