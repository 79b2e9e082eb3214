// Checkpoints (c2sp.org/tlog-checkpoint) as signed notes (c2sp.org/signed-note), with Ed25519.
import { createPrivateKey, createPublicKey, hash, type KeyObject, sign, verify } from 'node:crypto';
import { fromBase64, type TreeHead, toBase64 } from './merkle.ts';

export interface Signer {
  origin: string;
  privateKey: KeyObject;
  verifierKey: string;
}

/** `stranger` is a well-formed note that does not claim to be from the key at all. */
export class NoteError extends Error {
  readonly kind: 'malformed' | 'stranger' | 'forged';

  constructor(kind: NoteError['kind'], message: string) {
    super(message);
    this.kind = kind;
  }
}

/** The DER that RFC 8410 puts before a raw private and public key. */
const PKCS8_PREFIX = Buffer.from('302e020100300506032b657004220420', 'hex');
const SPKI_PREFIX = Buffer.from('302a300506032b6570032100', 'hex');
/** A typed key is this byte, which names the algorithm, and then the public key. */
const ED25519 = 1;
const TYPED_KEY_BYTES = 33;
const KEY_ID_BYTES = 4;

const VERIFIER_KEY = /^(?<name>[^\s+]+)\+(?<hexId>[0-9a-f]{8})\+(?<encoded>\S{44})$/;
const SIGNATURE_LINE = /^\u2014 (?<signer>\S+) (?<encoded>\S+)\n/gm;
const TREE_SIZE = /^(0|[1-9]\d{0,14})$/;

interface Signature {
  signer: string;
  id: Buffer;
  bytes: Buffer;
}

function keyId(name: string, typedKey: Buffer): Buffer {
  const named = Buffer.concat([Buffer.from(`${name}\n`), typedKey]);
  return hash('sha256', named, 'buffer').subarray(0, KEY_ID_BYTES);
}

export function createSigner(origin: string, seed: Buffer): Signer {
  const privateKey = createPrivateKey({
    key: Buffer.concat([PKCS8_PREFIX, seed]),
    format: 'der',
    type: 'pkcs8',
  });
  const spki = createPublicKey(privateKey).export({ format: 'der', type: 'spki' });
  const typedKey = Buffer.concat([Buffer.of(ED25519), spki.subarray(SPKI_PREFIX.length)]);
  const hexId = keyId(origin, typedKey).toString('hex');
  return { origin, privateKey, verifierKey: `${origin}+${hexId}+${typedKey.toString('base64')}` };
}

export function readVerifierKey(text: string): { name: string; id: Buffer; publicKey: KeyObject } {
  const { name = '', hexId, encoded = '' } = VERIFIER_KEY.exec(text.trim())?.groups ?? {};
  const typedKey = Buffer.from(encoded, 'base64');
  const id = keyId(name, typedKey);
  if (typedKey.length !== TYPED_KEY_BYTES || typedKey[0] !== ED25519 || id.toString('hex') !== hexId) {
    throw new NoteError('malformed', 'the verifier key is damaged; it should be NAME+KEYID+BASE64');
  }
  const key = Buffer.concat([SPKI_PREFIX, typedKey.subarray(1)]);
  return { name, id, publicKey: createPublicKey({ key, format: 'der', type: 'spki' }) };
}

/** `text` ends in a newline. The note has one signature for each signer, in their order. */
export function signNote(signers: Signer[], text: string): string {
  const lines = signers.map(({ origin, privateKey, verifierKey }) => {
    const signature = Buffer.concat([
      readVerifierKey(verifierKey).id,
      sign(null, Buffer.from(text), privateKey),
    ]);
    return `\u2014 ${origin} ${signature.toString('base64')}\n`;
  });
  return `${text}\n${lines.join('')}`;
}

/** The signers are all of one log. */
export function signCheckpoint(signers: Signer[], { size, root }: TreeHead): string {
  return signNote(signers, `${signers[0]?.origin}\n${size}\n${toBase64(root)}\n`);
}

function readSignatures(lines: string): Signature[] {
  return [...lines.matchAll(SIGNATURE_LINE)].map(({ groups }) => {
    const { signer = '', encoded = '' } = groups ?? {};
    const decoded = Buffer.from(encoded, 'base64');
    return { signer, id: decoded.subarray(0, KEY_ID_BYTES), bytes: decoded.subarray(KEY_ID_BYTES) };
  });
}

const NOT_A_CHECKPOINT = 'the checkpoint is not a signed note as GET /checkpoint gives it';

/** Returns the note's text if the key signed it. Other signatures, such as witnesses', are ignored. */
export function openNote(note: string, verifierKey: string): string {
  const { name, id, publicKey } = readVerifierKey(verifierKey);
  const gap = note.lastIndexOf('\n\n');
  const text = note.slice(0, gap + 1);
  const signatures = readSignatures(note.slice(gap + 2));
  if (gap < 0 || signatures.length === 0) throw new NoteError('malformed', NOT_A_CHECKPOINT);
  const ours = signatures.find((signature) => signature.signer === name && signature.id.equals(id));
  if (!ours) throw new NoteError('stranger', `the checkpoint is signed by another key than ${name}'s`);
  if (!verify(null, Buffer.from(text), publicKey, ours.bytes)) {
    throw new NoteError('forged', "the checkpoint's signature does not match its text");
  }
  return text;
}

/** Returns the tree head if the key signed it. */
export function openCheckpoint(note: string, verifierKey: string): TreeHead {
  const [origin, size = '', encodedRoot = ''] = openNote(note, verifierKey).split('\n');
  const root = fromBase64(encodedRoot);
  if (!root || !TREE_SIZE.test(size)) throw new NoteError('malformed', NOT_A_CHECKPOINT);
  if (origin !== readVerifierKey(verifierKey).name) {
    throw new NoteError('forged', 'the checkpoint is of another log than the key that signed it');
  }
  return { size: Number(size), root };
}
