import { readFileSync } from 'node:fs';
import { createSecureContext } from 'node:tls';
import { type Environment, InputError, messageOf } from '@sunkeel/contracts';

export interface TlsIdentity {
  cert: Buffer;
  key: Buffer;
}

/** The certificate and key that the environment names for servers, or null for plain text. */
export function tlsIdentity(env: Environment): TlsIdentity | null {
  if (!env.SUNKEEL_TLS_CERT_FILE || !env.SUNKEEL_TLS_KEY_FILE) return null;
  try {
    const identity = {
      cert: readFileSync(env.SUNKEEL_TLS_CERT_FILE),
      key: readFileSync(env.SUNKEEL_TLS_KEY_FILE),
    };
    createSecureContext(identity);
    return identity;
  } catch (error) {
    throw new InputError(
      `SUNKEEL_TLS_CERT_FILE and SUNKEEL_TLS_KEY_FILE do not give a usable PEM pair: ${messageOf(error)}`,
    );
  }
}
