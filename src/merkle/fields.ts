// The values that C2SP's text formats are made of. Each has one spelling, and no other is read.
import { isUtf8 } from 'node:buffer';
import { fromBase64, type Hash } from './merkle.ts';
import { malformed } from './note-error.ts';

const DECIMAL = /^(0|[1-9]\d*)$/;
/** The limit of tlog-witness, which is more than a tree of a safe size needs. */
const MAX_HASHES = 63;

export function readUtf8(bytes: Buffer, what: string): string {
  if (!isUtf8(bytes)) throw malformed(`${what} is not valid UTF-8`);
  return bytes.toString();
}

/** Node's decoder skips whatever it does not know, so the text must also be what its bytes encode to. */
export function readBase64(text: string, what: string): Buffer {
  const bytes = Buffer.from(text, 'base64');
  if (bytes.toString('base64') !== text) throw malformed(`${what} is not standard, padded base64`);
  return bytes;
}

export function readDecimal(text: string, what: string): number {
  if (!DECIMAL.test(text)) throw malformed(`${what} is not a decimal number without leading zeros`);
  if (!Number.isSafeInteger(Number(text))) throw malformed(`${what} is over ${Number.MAX_SAFE_INTEGER}`);
  return Number(text);
}

export function readHash(text: string, what: string): Hash {
  const hash = fromBase64(text);
  if (!hash) throw malformed(`${what} is not 32 bytes in base64`);
  return hash;
}

export function readProof(lines: string[]): Hash[] {
  if (lines.length > MAX_HASHES) throw malformed(`the proof has more than ${MAX_HASHES} hashes`);
  return lines.map((line, index) => readHash(line, `hash ${index + 1} of the proof`));
}

/** A proof file and a request to a witness are both some lines, an empty one, and a note. */
export function splitBeforeNote(text: string): { lines: string[]; note: string } {
  const gap = text.indexOf('\n\n');
  if (gap < 0) throw malformed('there is no empty line before the checkpoint');
  return { lines: text.slice(0, gap).split('\n'), note: text.slice(gap + 2) };
}

export function joinBeforeNote(lines: string[], note: string): string {
  return `${lines.join('\n')}\n\n${note}`;
}
