// Gives each row an id that is the same on every run, so that importing again adds no duplicates.
import { hash } from 'node:crypto';
import { canonicalJson } from '../formats/json.ts';
import { createRepeatFilter } from './repeats.ts';

const UUID_VERSION = '8';
const UUID_VARIANT = 'a';

/** An RFC 9562 version 8 UUID. */
export function uuidFrom(hex: string): string {
  return [
    hex.slice(0, 8),
    hex.slice(8, 12),
    UUID_VERSION + hex.slice(13, 16),
    UUID_VARIANT + hex.slice(17, 20),
    hex.slice(20, 32),
  ].join('-');
}

/**
 * A row's id comes from its content, so it survives edits elsewhere in the file. Identical rows are
 * separate events, so a repeat's id also takes in its line. When the filter that spots repeats errs,
 * a row is merely given the second kind of id.
 */
export function createIdentifier(): (event: Record<string, unknown>, line: number) => string {
  const isRepeat = createRepeatFilter();
  return (event, line) => {
    const digest = hash('sha256', canonicalJson(event));
    return uuidFrom(isRepeat(digest) ? hash('sha256', `${digest} ${line}`) : digest);
  };
}
