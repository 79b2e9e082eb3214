// Gives each row an id that is the same on every run, so that importing again adds no duplicates.
import { hash } from 'node:crypto';
import { messageOf } from '../errors.ts';
import { canonicalJson, isObject, parseJson, stringifyExactly } from '../formats/json.ts';
import { describeBytes, LIMITS } from '../limits.ts';
import { ADDED_KEYS } from '../rest/wire.ts';
import { DAMAGED } from './decode.ts';
import { createRepeatFilter } from './repeats.ts';
import { MAX_ROW_BYTES, type Row } from './row.ts';

const UUID_VERSION = '8';
const UUID_VARIANT = 'a';

/** An RFC 9562 version 8 UUID. */
function uuidFrom(hex: string): string {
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
export function createIdentifier(): (row: Row) => Row {
  const isRepeat = createRepeatFilter();

  function idFor(event: Record<string, unknown>, line: number): string {
    const digest = hash('sha256', canonicalJson(event));
    return uuidFrom(isRepeat(digest) ? hash('sha256', `${digest} ${line}`) : digest);
  }

  function complete(json: string, line: number): Row['content'] {
    if (json.includes(DAMAGED)) {
      return { problem: 'it has bytes that are not UTF-8, as the rest of the file is' };
    }
    if (Buffer.byteLength(json) > MAX_ROW_BYTES) {
      return { problem: `it is far over the limit of ${describeBytes(LIMITS.eventBytes)} for an event` };
    }
    const event = parseJson(json);
    if (!isObject(event)) return { problem: 'an event must be a JSON object' };
    const isExported = 'position' in event && 'received_at' in event;
    if (!isExported && event.id != null) return { json };
    if (isExported) {
      // An export's rows also say what the first log added; this one adds its own.
      for (const key of ADDED_KEYS) delete event[key];
    }
    event.id ??= idFor(event, line);
    return { json: stringifyExactly(event) };
  }

  return (row) => {
    if ('problem' in row.content) return row;
    try {
      return { ...row, content: complete(row.content.json, row.line) };
    } catch (error) {
      return { ...row, content: { problem: `it is not valid JSON: ${messageOf(error)}` } };
    }
  };
}
