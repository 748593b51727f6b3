export const ANALYTICS_JOBS = {} as const;
