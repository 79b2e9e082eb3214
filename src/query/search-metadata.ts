// What a term such as `metadata.state.severity:HIGH` means.
import { ExactNumber, type Json, type JsonObject, readNumber, setKey } from '../formats/json.ts';
import { LIMITS } from '../limits.ts';
import type { Condition } from './condition.ts';
import { fail, patternIn, RELATIVE, ranged, type Value } from './search-values.ts';

const NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?$/;
const JSON_WORD = /^(true|false|null)$/;
/** Open, a number or a day. Two dots in any other text are part of the text. */
const RANGE_END = /^(\*|-?\d[\d.-]*)$/;

function isRange(text: string): boolean {
  const dots = text.indexOf('..');
  return dots > 0 && RANGE_END.test(text.slice(0, dots)) && RANGE_END.test(text.slice(dots + 2));
}

export function metadataTerm(path: string[], value: Value): Condition {
  if (path.includes('') || path.length > LIMITS.metadataDepth) {
    fail('write a path like metadata.state.severity');
  }
  const { text, literal, operator } = value;
  if (operator && !literal && RELATIVE.test(text)) fail('a relative date works on date and receivedAt only');
  if (operator || (!literal && isRange(text))) {
    return ranged(value, (sign, end) => ({
      kind: 'metadataCompare',
      path,
      operator: sign,
      value: literal ? end : numberOrText(end),
    }));
  }
  const pattern = patternIn(value);
  if (pattern) return { kind: 'metadataLike', path, pattern };
  return {
    kind: 'or',
    of: candidatesFor(value).map((candidate) => ({ kind: 'contains', metadata: nest(path, candidate) })),
  };
}

/** A typed value has no type, so `5` finds the number, the string, and a list that holds either. */
function candidatesFor({ text, literal }: Value): Json[] {
  const readings = new Set<Json>([text]);
  if (!literal) readings.add(JSON_WORD.test(text) ? JSON.parse(text) : numberOrText(text));
  return [...readings].flatMap((reading) => [reading, [reading]]);
}

function numberOrText(text: string): number | string {
  if (!NUMBER.test(text)) return text;
  const number = readNumber(text);
  return number instanceof ExactNumber ? text : number;
}

function nest([key = '', ...rest]: string[], value: Json): JsonObject {
  const object: JsonObject = {};
  setKey(object, key, rest.length > 0 ? nest(rest, value) : value);
  return object;
}
