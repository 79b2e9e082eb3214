// Replaces the values in a text that its keys announce, by the same rules as for parsed values.
import { bareSecret, firstWord } from './bare-values.ts';
import type { Keys } from './keys.ts';
import { matchAt, outlineOf, type Part } from './outline.ts';
import { bearsOnPairs, type Pairing, pairingIn, secrecyOfItem, secrecyOfMember } from './pairs.ts';
import { isSecretText, REDACTED, type Secrecy } from './secrecy.ts';

/** The end of a string that was cut inside an escape. */
const HALF_ESCAPE = /\\(?:u[\da-f]{0,3})?$/i;
const LITERAL = /[\d-]|true|false|null|None/iy;
const ESCAPE = /\\(?:u[\da-fA-F]{4}|["\\/bfnrt])/g;

function unescaped(text: string): string {
  return text.replace(ESCAPE, (escaped) => JSON.parse(`"${escaped}"`));
}

/** The secrecy at the end of a path such as `metadata.password.old`. */
export function secrecyAtPath(keys: Keys, path: string): Secrecy | undefined {
  let secrecy: Secrecy | undefined;
  for (const step of path.split('.')) secrecy = keys.secrecyOf(step, secrecy);
  return secrecy ?? keys.secrecyOf(path);
}

/** Where no brackets part one record from the next, a key that comes again does. */
function recordsIn(parts: Part[]): Part[][] {
  const records: Part[][] = [];
  const seen = new Set<string>();
  let record: Part[] = [];
  for (const part of parts) {
    if (part.key !== undefined && seen.has(part.key)) {
      records.push(record);
      record = [];
      seen.clear();
    }
    if (part.key !== undefined) seen.add(part.key);
    record.push(part);
  }
  return [...records, record];
}

function pairingAmong(keys: Keys, record: Part[], values: unknown[]): Pairing | undefined {
  const members: Record<string, unknown> = {};
  for (const [index, { key }] of record.entries()) {
    if (key !== undefined && bearsOnPairs(key)) members[key] = values[index];
  }
  return pairingIn(keys, members, Object.keys(members));
}

/** `redactInner` is applied to the text between quotes, which may be in any notation again. */
export function redactLabelled(keys: Keys, text: string, redactInner: (text: string) => string): string {
  let result = '';
  let done = 0;

  function replace(start: number, end: number, replacement: string): void {
    result += text.slice(done, start) + replacement;
    done = end;
  }

  /** As near to the parsed value as the rules for pairs need. */
  function readingOf(part: Part): unknown {
    if (part.parts)
      return part.parts
        .slice(-1)
        .map((last) => (last.parts || last.key !== undefined ? null : readingOf(last)));
    if (part.quoted) return text.slice(part.start, part.quoted.end);
    const word = firstWord(text, part);
    if (/^(?:true|false)$/i.test(word)) return word.length === 4;
    return /^\d+$/.test(word) ? Number(word) : word;
  }

  /** Bare words between brackets are more often prose, or a function's parameters. */
  function isListItem({ key, bracketed, quoted, parts, start }: Part): boolean {
    return key === undefined && bracketed && Boolean(quoted ?? parts ?? matchAt(LITERAL, text, start));
  }

  function redactQuoted(start: number, end: number, quote: string, secrecy: Secrecy | undefined): void {
    const written = text.slice(start, end);
    const isEscaped = quote === '"' && written.includes('\\');
    const inner = isEscaped
      ? unescaped(end === text.length ? written.replace(HALF_ESCAPE, '') : written)
      : written;
    const redacted = secrecy && isSecretText(secrecy, inner) ? REDACTED : redactInner(inner);
    if (redacted !== inner) replace(start, end, isEscaped ? JSON.stringify(redacted).slice(1, -1) : redacted);
  }

  function redactPart(part: Part, secrecy: Secrecy | undefined): void {
    if (part.parts) redactLevel(part.parts, secrecy, part.key === undefined && part.bracketed);
    else if (part.start < done) return;
    else if (part.quoted) redactQuoted(part.start, part.quoted.end, part.quoted.quote, secrecy);
    else if (secrecy) {
      const span = bareSecret(text, part, secrecy);
      // A number in JSON becomes a string, so that the JSON stays valid.
      const quote =
        part.bracketed && (part.key === undefined ? /\d/ : /"/).test(text.charAt(part.keyStart)) ? '"' : '';
      if (span) replace(span.start, span.end, quote + REDACTED + quote);
    }
  }

  function redactLevel(parts: Part[], outer: Secrecy | undefined, isRow: boolean): void {
    const hasPairs = parts.length > 1 && parts.some(({ key }) => key !== undefined && bearsOnPairs(key));
    for (const record of hasPairs ? recordsIn(parts) : [parts]) {
      const isList = record.length > 1 && record.every(isListItem);
      const values = hasPairs || isList ? record.map(readingOf) : [];
      const pairing = hasPairs ? pairingAmong(keys, record, values) : undefined;

      for (const [index, part] of record.entries()) {
        const { key } = part;
        if (key === undefined) {
          redactPart(part, outer ?? (isList ? secrecyOfItem(keys, values, index, isRow) : undefined));
        } else if (/^metadata\./i.test(key)) {
          redactPart(part, secrecyAtPath(keys, key));
        } else {
          redactPart(part, secrecyOfMember(keys, key, outer, pairing));
        }
      }
    }
  }

  redactLevel(outlineOf(text), undefined, false);
  return done === 0 ? text : result + text.slice(done);
}
