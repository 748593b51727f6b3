/** `@sunkeel/smoothing`, as version 0.2 offered it. New code imports `@sunkeel/der-control`. */
export * from '@sunkeel/der-control';
