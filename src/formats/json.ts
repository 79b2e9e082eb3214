import { compareNumber, parse } from 'lossless-json';

export type Json = null | boolean | number | string | Json[] | JsonObject;
export type JsonObject = { [key: string]: Json };

/** A JSON number that a double would change, held as the digits that were sent. */
export class ExactNumber {
  readonly digits: string;

  constructor(digits: string) {
    this.digits = digits;
  }

  toJSON(): string {
    return this.digits;
  }
}

/** No double needs this many digits. */
const MAX_DOUBLE_DIGITS = 400;
/** From here on, JavaScript writes a number with an exponent. */
const EXPONENT_FROM = 1e21;
const NONZERO_MANTISSA = /^[^e]*[1-9]/i;
const INTEGER = /^-?\d+$/;

/** Whether a double, written out again, has the value of `digits`. */
export function fitsDouble(digits: string): boolean {
  const value = Number(digits);
  if (digits.length > MAX_DOUBLE_DIGITS || !Number.isFinite(value)) return false;
  if (value === 0) return !NONZERO_MANTISSA.test(digits);
  return compareNumber(digits, String(value)) === 0;
}

/**
 * Reads a JSON number without changing it. Whatever is, or would be written back as, an integer
 * beyond 2^53 stays in digits even when a double holds it, because many readers would round it.
 */
export function readNumber(digits: string): number | ExactNumber {
  const value = Number(digits);
  const size = Math.abs(value);
  const longInteger = size > 2 ** 53 && (size < EXPONENT_FROM || INTEGER.test(digits));
  return fitsDouble(digits) && !longInteger ? value : new ExactNumber(digits);
}

const VALUE_START = /(?:^|[:,[])\s*/.source;
const MANY_DIGITS = /[\d.]{16}/.source;
const WITH_EXPONENT = /[\d.]+[eE]/.source;
/** A double holds every number of up to 15 digits that has no exponent. */
const RISKY_NUMBER = new RegExp(`${VALUE_START}-?(?:${MANY_DIGITS}|${WITH_EXPONENT})`);

/** Python writes these, though JSON has no such numbers. Each is parsed as a zero that nobody writes. */
const STAND_INS = new Map([
  ['NaN', '-0.0E-8002000'],
  ['Infinity', '-0.0E-8002001'],
  ['-Infinity', '-0.0E-8002002'],
]);
const NON_FINITE = new Map([...STAND_INS].map(([name, standIn]) => [standIn, new ExactNumber(name)]));
const STRING = /"[^"\\]*(?:\\.[^"\\]*)*"?/.source;
const NON_FINITE_WORD = /(?<![\w.-])(?:NaN|-?Infinity)(?![\w.])/.source;
/** Strings are matched only to step over the words inside them. */
const STRING_OR_NON_FINITE = new RegExp(`${STRING}|${NON_FINITE_WORD}`, 'gs');

function withStandIns(text: string): string {
  if (!/NaN|Infinity/.test(text)) return text;
  return text.replace(STRING_OR_NON_FINITE, (match) => STAND_INS.get(match) ?? match);
}

/** `JSON.parse`, except that numbers which it might change go through `parseNumber`. */
export function parseJson(text: string, parseNumber: (digits: string) => unknown = readNumber): unknown {
  try {
    if (!RISKY_NUMBER.test(text)) return JSON.parse(text);
  } catch {
    // Its message would quote the text, secrets included. The slower parser's gives a position.
  }
  return parse(withStandIns(text), null, {
    parseNumber: (digits) => NON_FINITE.get(digits) ?? parseNumber(digits),
    onDuplicateKey: ({ newValue }) => newValue,
  });
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return (
    typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof ExactNumber)
  );
}

/** Assignment that treats `__proto__` as the ordinary key it is in JSON. */
export function setKey<Value>(object: Record<string, Value>, key: string, value: Value): void {
  if (key !== '__proto__') object[key] = value;
  else Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });
}

/**
 * RFC 8785. It takes its strings and numbers from ECMAScript and sorts keys by UTF-16 code unit.
 * Of the libraries, `canonicalize` throws on a lone surrogate, which an imported row may hold, and
 * `json-canonicalize` leaves an object unsorted if it has a key named `toJSON`.
 */
export function canonicalJson(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(canonicalJson).join(',')}]`;
  if (!isObject(value)) return JSON.stringify(value);
  const members = Object.keys(value)
    .sort()
    .map((key) => `${JSON.stringify(key)}:${canonicalJson(value[key])}`);
  return `{${members.join(',')}}`;
}

/**
 * `JSON.stringify`, except that an exact number is written as the number that it was.
 * The `stringify` of `lossless-json` throws on Python's `NaN` and `Infinity`, which `parseJson` takes.
 */
export function stringifyExactly(value: unknown): string {
  if (value instanceof ExactNumber) return value.digits;
  if (Array.isArray(value)) return `[${value.map(stringifyExactly).join(',')}]`;
  if (!isObject(value)) return JSON.stringify(value);
  const members = Object.keys(value).map((key) => `${JSON.stringify(key)}:${stringifyExactly(value[key])}`);
  return `{${members.join(',')}}`;
}
