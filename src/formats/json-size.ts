// How large JSON is, as text and in memory.

import { KIB } from '../limits.ts';
import { isObject } from './json.ts';

/** V8 spends this on even an empty object or list, which is three characters of text. */
const CONTAINER_BYTES = 64;

function occurrences(text: string, part: string): number {
  let count = 0;
  for (let at = text.indexOf(part); at >= 0; at = text.indexOf(part, at + 1)) count++;
  return count;
}

/** The memory that parsing `text` can take for its objects and lists, whatever they hold. */
export function containerBytes(text: string): number {
  return (occurrences(text, '{') + occurrences(text, '[')) * CONTAINER_BYTES;
}

/** V8 keeps an object with more members than this in a hash table, at this much for each. */
const COMPACT_MEMBERS = 128;
const MEMBER_BYTES = 64;

/** The memory that parsing `text` can take for objects with very many keys. */
export function memberBytes(text: string): number {
  return Math.max(0, occurrences(text, '":') - COMPACT_MEMBERS) * MEMBER_BYTES;
}

/** One value may stand in a reply many times, under aliases. Large ones are measured once. */
const measured = new WeakMap<object, number>();
const WORTH_KEEPING = 16 * KIB;

/** For whoever has had the text of a value in hand. It spares walking megabytes at once for a reply. */
export function rememberLength(value: object, length: number): void {
  if (length > WORTH_KEEPING) measured.set(value, length);
}

/** About the length of `JSON.stringify(value)`, without writing it. `value` must not change afterwards. */
export function jsonLength(value: unknown): number {
  if (typeof value === 'string') return value.length + 2;
  if (typeof value === 'number')
    return Number.isInteger(value) && Math.abs(value) < 10 ? 1 : String(value).length;
  if (!Array.isArray(value) && !isObject(value)) return 4;
  const known = measured.get(value);
  if (known !== undefined) return known;
  let length = 2;
  if (Array.isArray(value)) {
    for (const item of value) length += jsonLength(item) + 1;
  } else {
    for (const key of Object.keys(value)) length += key.length + 4 + jsonLength(value[key]);
  }
  rememberLength(value, length);
  return length;
}
