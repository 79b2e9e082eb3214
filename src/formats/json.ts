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

/** Whether a double, written out again, has the value of `digits`. None needs 400 digits. */
export function fitsDouble(digits: string): boolean {
  const value = Number(digits);
  if (digits.length > 400 || !Number.isFinite(value)) return false;
  return value === 0 ? !/^[^e]*[1-9]/i.test(digits) : compareNumber(digits, String(value)) === 0;
}

/**
 * Reads a JSON number without changing it. Whatever is, or would be written back as, an integer
 * beyond 2^53 stays in digits even when a double holds it, because many readers would round it.
 */
export function readNumber(digits: string): number | ExactNumber {
  const value = Number(digits);
  const size = Math.abs(value);
  const longInteger = size > 2 ** 53 && (size < 1e21 || /^-?\d+$/.test(digits));
  return fitsDouble(digits) && !longInteger ? value : new ExactNumber(digits);
}

/** A double holds every number of up to 15 digits that has no exponent. */
const RISKY_NUMBER = /(?:^|[:,[])\s*-?(?:[\d.]{16}|[\d.]+[eE])/;

/** Python writes these, though JSON has no such numbers. Each is parsed as a zero that nobody writes. */
const STAND_INS = new Map(
  ['NaN', 'Infinity', '-Infinity'].map((name, index) => [name, `-0.0E-800200${index}`]),
);
const NON_FINITE = new Map([...STAND_INS].map(([name, standIn]) => [standIn, new ExactNumber(name)]));
const STRING_OR_NON_FINITE = /"[^"\\]*(?:\\.[^"\\]*)*"?|(?<![\w.-])(?:NaN|-?Infinity)(?![\w.])/gs;

/** `JSON.parse`, except that numbers which it might change go through `parseNumber`. */
export function parseJson(text: string, parseNumber: (digits: string) => unknown = readNumber): unknown {
  try {
    if (!RISKY_NUMBER.test(text)) return JSON.parse(text);
  } catch {
    // Its message would quote the text, secrets included. The slower parser's gives a position.
  }
  const strict = /NaN|Infinity/.test(text)
    ? text.replace(STRING_OR_NON_FINITE, (match) => STAND_INS.get(match) ?? match)
    : text;
  return parse(strict, null, {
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

/** RFC 8785. It takes its strings and numbers from ECMAScript and sorts keys by UTF-16 code unit. */
export function canonicalJson(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(canonicalJson).join(',')}]`;
  if (!isObject(value)) return JSON.stringify(value);
  const members = Object.keys(value)
    .sort()
    .map((key) => `${JSON.stringify(key)}:${canonicalJson(value[key])}`);
  return `{${members.join(',')}}`;
}

/** `JSON.stringify`, except that an exact number is written as the number that it was. */
export function stringifyExactly(value: unknown): string {
  if (value instanceof ExactNumber) return value.digits;
  if (Array.isArray(value)) return `[${value.map(stringifyExactly)}]`;
  if (!isObject(value)) return JSON.stringify(value);
  return `{${Object.entries(value).map(([key, member]) => `${JSON.stringify(key)}:${stringifyExactly(member)}`)}}`;
}
