// The Ed25519 keys of signed notes (c2sp.org/signed-note), a log's and a witness's.
import { createPrivateKey, createPublicKey, hash, type KeyObject } from 'node:crypto';
import { malformed } from './note-error.ts';

export interface Signer {
  /** The key's name, which for a log is its origin. */
  origin: string;
  privateKey: KeyObject;
  verifierKey: string;
}

export interface Verifier {
  name: string;
  id: Buffer;
  publicKey: KeyObject;
  verifierKey: string;
}

/** A typed key is one of these bytes, which says what it signs, and then the public key. */
const TYPE_BYTES = { log: 0x01, witness: 0x04 } as const;
type Owner = keyof typeof TYPE_BYTES;

/** The DER that RFC 8410 puts before a raw private and public key. */
const PKCS8_PREFIX = Buffer.from('302e020100300506032b657004220420', 'hex');
const SPKI_PREFIX = Buffer.from('302a300506032b6570032100', 'hex');
const TYPED_KEY_BYTES = 33;
export const KEY_ID_BYTES = 4;

const VERIFIER_KEY = /^(?<name>[^+]+)\+(?<hexId>[0-9a-f]{8})\+(?<encoded>.+)$/;
/** Everything up to U+0020 is outside the first class. */
const KEY_NAME = /^[!-\u{10ffff}]+$/u;
const NOT_IN_A_NAME = /[+\p{White_Space}\p{Surrogate}]/u;

export function isKeyName(name: string): boolean {
  return KEY_NAME.test(name) && !NOT_IN_A_NAME.test(name);
}

function keyId(name: string, typedKey: Buffer): Buffer {
  const named = Buffer.concat([Buffer.from(`${name}\n`), typedKey]);
  return hash('sha256', named, 'buffer').subarray(0, KEY_ID_BYTES);
}

export function createSigner(origin: string, seed: Buffer, owner: Owner = 'log'): Signer {
  const privateKey = createPrivateKey({
    key: Buffer.concat([PKCS8_PREFIX, seed]),
    format: 'der',
    type: 'pkcs8',
  });
  const spki = createPublicKey(privateKey).export({ format: 'der', type: 'spki' });
  const typedKey = Buffer.concat([Buffer.of(TYPE_BYTES[owner]), spki.subarray(SPKI_PREFIX.length)]);
  const hexId = keyId(origin, typedKey).toString('hex');
  return { origin, privateKey, verifierKey: `${origin}+${hexId}+${typedKey.toString('base64')}` };
}

export function readVerifierKey(text: string, owner: Owner = 'log'): Verifier {
  const verifierKey = text.trim();
  const { name = '', hexId, encoded = '' } = VERIFIER_KEY.exec(verifierKey)?.groups ?? {};
  const typedKey = Buffer.from(encoded, 'base64');
  const id = keyId(name, typedKey);
  if (!isKeyName(name) || typedKey.toString('base64') !== encoded || id.toString('hex') !== hexId) {
    throw malformed('the verifier key is damaged; it should be NAME+KEYID+BASE64');
  }
  if (typedKey[0] !== TYPE_BYTES[owner] || typedKey.length !== TYPED_KEY_BYTES) {
    throw malformed(
      `the verifier key is of type ${typedKey[0]}, but a ${owner}'s must be an Ed25519 key of type ${TYPE_BYTES[owner]}`,
    );
  }
  const key = Buffer.concat([SPKI_PREFIX, typedKey.subarray(1)]);
  return { name, id, publicKey: createPublicKey({ key, format: 'der', type: 'spki' }), verifierKey };
}
