// A witness's timestamped Ed25519 signature of a checkpoint (c2sp.org/tlog-cosignature).
import { sign, verify } from 'node:crypto';
import { claimedBy, type Note, type Signature, signatureLine } from './note.ts';
import { NoteError } from './note-error.ts';
import { readVerifierKey, type Signer, type Verifier } from './note-key.ts';

export interface Cosignature {
  /** By the witness's own clock. */
  time: Date;
  line: string;
}

const TIME_BYTES = 8;
const SIGNATURE_BYTES = 64;
/** A verifier may refuse a time in the future. Past this one, RFC 3339 could not show it. */
const LAST_SECOND = BigInt(Date.parse('9999-12-31T23:59:59Z') / 1000);

function signedMessage(seconds: bigint, text: string): Buffer {
  return Buffer.from(`cosignature/v1\ntime ${seconds}\n${text}`);
}

/** Returns the signature line for a checkpoint's `text`. */
export function cosign(witness: Signer, text: string, time: Date): string {
  const seconds = BigInt(Math.floor(time.getTime() / 1000));
  const stamp = Buffer.alloc(TIME_BYTES);
  stamp.writeBigUInt64BE(seconds);
  const signature = sign(null, signedMessage(seconds, text), witness.privateKey);
  const { id } = readVerifierKey(witness.verifierKey, 'witness');
  return signatureLine(witness, id, Buffer.concat([stamp, signature]));
}

function check({ bytes, line }: Signature, text: string, { name, publicKey }: Verifier): Cosignature {
  const forged = (problem: string): NoteError =>
    new NoteError('forged', `the cosignature of ${name} ${problem}`);
  if (bytes.length !== TIME_BYTES + SIGNATURE_BYTES) throw forged('has the wrong length');
  const seconds = bytes.readBigUInt64BE();
  if (!verify(null, signedMessage(seconds, text), publicKey, bytes.subarray(TIME_BYTES))) {
    throw forged('does not match the checkpoint');
  }
  if (seconds > LAST_SECOND) throw forged('is dated after the year 9999');
  return { time: new Date(Number(seconds) * 1000), line };
}

/** Undefined if the witness did not cosign. Any bad signature of its key voids the note. */
export function findCosignature(note: Note, witness: Verifier): Cosignature | undefined {
  return claimedBy(note, witness).map((signature) => check(signature, note.text, witness))[0];
}
