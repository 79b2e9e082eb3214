import { ExactNumber } from './json.ts';

/** An instant in UTC, as `2025-03-04T05:06:07.123456Z`. Fixed width, so text order is time order. */
export type Instant = string;

export interface ReadDate {
  instant: Instant;
  hadOffset: boolean;
}

export class DateError extends Error {}

const EXAMPLE = 'write it like 2025-03-04T05:06:07Z';
const DAY = /(\d{4})[-/](\d{1,2})[-/](\d{1,2})/.source;
const TIME = /(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?/.source;
/** A space may stand for the plus sign, because that is how a typed one arrives in a query string. */
const OFFSET = / ?(Z|UTC|GMT)|(?: ?([+\u2212-])| {1,2})(\d\d)(?::?(\d\d)(?::?(\d\d))?)?/.source;
const DATE_TIME = new RegExp(`^${DAY}(?:[T ]${TIME}(?:${OFFSET})?(\\[[\\w/+:-]+\\])?)?$`, 'i');
const FIRST_MS = Date.parse('0001-01-01T00:00:00Z');
const LAST_MS = Date.parse('9999-12-31T23:59:59.999Z');

export function instantAt(ms: number, micros = '000'): Instant {
  if (!(ms >= FIRST_MS && ms <= LAST_MS)) throw new DateError('is outside the years 1 to 9999');
  return `${new Date(ms).toISOString().slice(0, -1)}${micros}Z`;
}

/** Reads a date as people and programs write it. Digits past the microsecond are cut. */
export function readDate(value: unknown): ReadDate {
  if (typeof value === 'number') return readEpoch(String(value));
  if (value instanceof ExactNumber) return readEpoch(value.digits);
  if (typeof value !== 'string') throw new DateError(`must be a date; ${EXAMPLE}`);
  const text = value.trim();
  const match = DATE_TIME.exec(text);
  if (match) return readParts(match);
  // Shorter digit strings are more often a year, 20250304 or a spreadsheet's day number.
  if (/^\d{9,}(\.\d+)?$/.test(text)) return readEpoch(text);
  if (/^\d{1,2}[-/.]\d{1,2}[-/.]\d{2,4}\b/.test(text)) {
    throw new DateError(`"${text.slice(0, 40)}" is ambiguous, as day or month could come first; ${EXAMPLE}`);
  }
  throw new DateError(`is not a date in a known form; ${EXAMPLE}, or as epoch seconds or milliseconds`);
}

function readParts(match: RegExpExecArray): ReadDate {
  const [, year, month, day, hour = 0, minute = 0, second = 0, fraction = '', utc, sign, ...rest] = match;
  const [offsetHour, offsetMinute = 0, offsetSecond = 0, zoneName] = rest;
  const date = new Date(0);
  date.setUTCFullYear(Number(year), Number(month) - 1, Number(day));
  if (date.getUTCMonth() !== Number(month) - 1 || date.getUTCDate() !== Number(day)) {
    throw new DateError(
      `${year}-${month}-${day} does not exist: the calendar has no day ${day} in month ${month}`,
    );
  }
  if (Number(hour) > 23 || Number(minute) > 59 || Number(second) > 59) {
    throw new DateError('has a time of day that does not exist; the last one is 23:59:59');
  }
  if (Number(offsetHour) > 23 || Number(offsetMinute) > 59 || Number(offsetSecond) > 59) {
    throw new DateError('has an offset from UTC that does not exist');
  }
  const hadOffset = Boolean(utc ?? offsetHour);
  if (zoneName && !hadOffset) throw new DateError(`names a zone but no offset; put one before ${zoneName}`);
  const offset = Number(offsetHour ?? 0) * 3600 + Number(offsetMinute) * 60 + Number(offsetSecond);
  const seconds = Number(hour) * 3600 + Number(minute) * 60 + Number(second);
  const utcSeconds = sign && sign !== '+' ? seconds + offset : seconds - offset;
  const micros = fraction.padEnd(6, '0');
  const ms = date.getTime() + utcSeconds * 1000 + Number(micros.slice(0, 3));
  return { instant: instantAt(ms, micros.slice(3, 6)), hadOffset };
}

/** 2025, 20250304, 202503040506, or a spreadsheet's 45720. As epoch times, all fall in the 1970s. */
const CALENDAR_NUMBER = /^((19|20)\d\d([01]\d[0-3]\d(\d{4})?)?|[34]\d{4})$/;

/** Up to 11 digits are seconds; 12 or 13 are milliseconds, which covers 1973 to 2286. */
function readEpoch(text: string): ReadDate {
  const [, whole, fraction = ''] = /^(\d{1,13})(?:\.(\d+))?$/.exec(text) ?? [];
  if (!whole) throw new DateError(`is out of range for epoch seconds or milliseconds; ${EXAMPLE}`);
  if (CALENDAR_NUMBER.test(whole)) {
    throw new DateError(`${whole} is ambiguous, as it could be a calendar date or an epoch time; ${EXAMPLE}`);
  }
  const places = whole.length > 11 ? 3 : 6;
  const micros = whole + fraction.padEnd(places, '0').slice(0, places);
  return { instant: instantAt(Number(micros.slice(0, -3)), micros.slice(-3)), hadOffset: true };
}
