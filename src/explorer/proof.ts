// Checks an event's inclusion proof in the browser. It shares no code with the server that it checks.
import { ed25519 } from '@noble/curves/ed25519';
import { sha256 } from '@noble/hashes/sha2';
import { concatBytes, utf8ToBytes } from '@noble/hashes/utils';
import { graphql } from './api.ts';

export interface Verdict {
  valid: boolean;
  size: number;
  hashes: number;
  verifierKey: string;
}

function fromBase64(text: string): Uint8Array {
  return Uint8Array.from(atob(text), (char) => char.charCodeAt(0));
}

/** RFC 9162, section 2.1.3.2. Undefined if the proof has the wrong length. */
function climb(leaf: string, position: number, size: number, proof: string[]): Uint8Array | undefined {
  let [index, last] = [BigInt(position), BigInt(size - 1)];
  let hash = sha256(utf8ToBytes(`\0${leaf}`));
  for (const sibling of proof.map(fromBase64)) {
    if (last === 0n) return undefined;
    const onRight = index % 2n === 1n || index === last;
    hash = sha256(concatBytes(Uint8Array.of(1), ...(onRight ? [sibling, hash] : [hash, sibling])));
    while (onRight && index % 2n === 0n && index > 0n) [index, last] = [index / 2n, last / 2n];
    [index, last] = [index / 2n, last / 2n];
  }
  return position < size && last === 0n ? hash : undefined;
}

function isSigned(note: string, verifierKey: string): boolean {
  const [text = '', signature = ''] = note.split(/(?<=\n)\n\u2014 \S+ /);
  const publicKey = fromBase64(verifierKey.split('+').slice(2).join('+')).slice(1);
  return ed25519.verify(fromBase64(signature.trim()).slice(4), utf8ToBytes(text), publicKey);
}

export async function checkProof(leaf: string, position: number, signal: AbortSignal): Promise<Verdict> {
  const { checkpoint } = await graphql<{ checkpoint: { note: string; verifierKey: string } }>(
    '{ checkpoint { note verifierKey } }',
    {},
    signal,
  );
  const { note, verifierKey } = checkpoint;
  // Size and root come from the signed text, not from the fields beside it.
  const [, sizeLine, root] = note.split('\n');
  const size = Number(sizeLine);
  const { proof } = await graphql<{ proof: string[] }>(
    'query ($position: SafeInt!, $size: SafeInt!) { proof: inclusionProof(position: $position, size: $size) }',
    { position, size },
    signal,
  );
  const computed = climb(leaf, position, size, proof);
  const valid =
    computed !== undefined && btoa(String.fromCharCode(...computed)) === root && isSigned(note, verifierKey);
  return { valid, size, hashes: proof.length, verifierKey };
}
