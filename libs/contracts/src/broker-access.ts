/** The broker account of the central services. It reaches every topic. */
export const CENTRE_ACCOUNT = 'sunkeel';

/** The broker account that may post grid alarms. */
export const SCADA_ACCOUNT = 'scada';

/** The broker account that may read every topic and write none. */
export const WATCH_ACCOUNT = 'watch';

/** No DER or meter may take these as its id. */
export const RESERVED_ACCOUNTS: readonly string[] = [CENTRE_ACCOUNT, SCADA_ACCOUNT, WATCH_ACCOUNT];
