// What one term of a search means: `word`, `"some words"`, `field:value` or `field:>="value"`.

import { ACTIONS, MECHANISMS, uuid } from '../event/event.ts';
import { FINDING_CODE_NAMES } from '../event/finding-codes.ts';
import { DateError, instantAt, readDate } from '../formats/dates.ts';
import { ExactNumber, type Json, type JsonObject, readNumber, setKey } from '../formats/json.ts';
import { LIMITS } from '../limits.ts';
import type { EventField } from '../log/columns.ts';
import type { Condition, Operator } from './condition.ts';

export class TermError extends Error {}

/** Wildcards, lists and ranges work only outside quotes. */
interface Value {
  text: string;
  literal: boolean;
  operator: Operator | undefined;
}

type Reader = (value: Value) => Condition;

const FIELDS: Record<string, Reader> = {
  author: textField('author'),
  action: (value) => ({ kind: 'oneOf', field: 'action', values: choices(value, ACTIONS) }),
  mechanism: (value) => ({ kind: 'oneOf', field: 'mechanism', values: choices(value, MECHANISMS) }),
  object: textField('object'),
  objectId: textField('objectId'),
  organization: textField('organization'),
  group: textField('group'),
  sessionId: textField('sessionId'),
  authorIp: textField('authorIp'),
  authorRole: textField('authorRole'),
  authorUserAgent: textField('authorUserAgent'),
  recordedBy: textField('recordedBy'),
  finding: (value) => ({
    kind: 'or',
    of: choices(value, FINDING_CODE_NAMES).map((code) => ({ kind: 'finding', code })),
  }),
  date: (value) => ranged(value, (operator, text) => compareDate('date', operator, text)),
  receivedAt: (value) => ranged(value, (operator, text) => compareDate('receivedAt', operator, text)),
  position: (value) => ranged(value, comparePosition),
  id: (value) => ({
    kind: 'oneOf',
    field: 'id',
    values: [uuid.safeParse(plain(value)).data ?? fail('an id is a UUID')],
  }),
};
const ALIASES = new Map(
  Object.entries({
    actor: 'author',
    org: 'organization',
    created: 'date',
    session: 'sessionId',
    ip: 'authorIp',
    role: 'authorRole',
  }),
);
for (const name of Object.keys(FIELDS)) ALIASES.set(name.toLowerCase(), name);

function fail(message: string): never {
  throw new TermError(message);
}

export function readTerm(field: string | undefined, bare: string, quoted: string | undefined): Condition {
  const operator = field
    ? (['<=', '>=', '<', '>'] as const).find((sign) => bare.startsWith(sign))
    : undefined;
  const unquoted = bare.slice(operator?.length);
  if (unquoted && quoted !== undefined) fail('a quote must enclose the whole value');
  const value = { text: quoted ?? unquoted, literal: quoted !== undefined, operator };
  if (!field) return freeText(value);
  if (!value.text && !value.literal) fail(`"${field}" needs a value, with no space after the colon`);
  if (/^metadata\./i.test(field)) return metadataTerm(field.split('.').slice(1), value);
  const reader = FIELDS[ALIASES.get(field.toLowerCase().replaceAll('_', '')) ?? ''];
  const known = [...Object.keys(FIELDS), 'metadata.KEY'].join(', ');
  return reader?.(value) ?? fail(`unknown field "${field}"; use ${known}, or put the text in quotes`);
}

/** What is nearly syntax is far more often a slip than something to look for. */
function freeText({ text, literal }: Value): Condition {
  if (!text) fail('these quotes are empty');
  if (!literal && text === 'or') fail('write OR in capitals, or put the word in quotes');
  const name = literal ? undefined : /^(\w+)(\.[\w.]+)?[<>=]/.exec(text)?.[1]?.toLowerCase();
  if (name && (name === 'metadata' || ALIASES.has(name)))
    fail('a colon must follow the field, as in date:>=2025; or put the text in quotes');
  return { kind: 'text', text };
}

function plain({ text, operator }: Value): string {
  return operator ? fail(`${operator} works on dates, positions and metadata only`) : text;
}

function patternIn(value: Value): string[] | undefined {
  return !value.literal && !value.operator && value.text.includes('*') ? value.text.split('*') : undefined;
}

function textField(field: EventField): Reader {
  return (value) => {
    const pattern = patternIn(value);
    return pattern ? { kind: 'like', field, pattern } : { kind: 'oneOf', field, values: [plain(value)] };
  };
}

function choices(value: Value, known: readonly string[]): string[] {
  const read = (text: string): string =>
    known.includes(text.toUpperCase())
      ? text.toUpperCase()
      : fail(`"${text}" is not one of ${known.join(', ')}`);
  return plain(value).split(',').map(read);
}

/** `>a`, `a..b` (both ends included; `*` leaves one open), or just `a`. */
function ranged(
  { text, operator }: Value,
  compare: (operator: Operator, text: string) => Condition,
): Condition {
  if (operator) return compare(operator, text);
  const [low = '', high = low, ...more] = text.split('..');
  const ends = [['>=', low] as const, ['<=', high] as const].filter(([, end]) => end !== '*');
  if (more.length > 0 || ends.length === 0 || !low || !high)
    fail('write a range as LOW..HIGH, with * for an open end');
  // A moment such as -7d is never matched exactly; alone it means "since".
  if (low === text && RELATIVE.test(text)) return compare('>=', text);
  return { kind: 'and', of: ends.map(([sign, end]) => compare(sign, end)) };
}

function comparePosition(operator: Operator, value: string): Condition {
  return /^\d{1,15}$/.test(value)
    ? { kind: 'compare', field: 'position', operator, value }
    : fail('a position is a whole number');
}

const RELATIVE = /^-(\d+)([smhdwy])$/;
const UNIT_SECONDS: Record<string, number> = {
  s: 1,
  m: 60,
  h: 3600,
  d: 86_400,
  w: 7 * 86_400,
  y: 365 * 86_400,
};

/** A year, month or day stands for all of itself in UTC: `<=2025-01` includes January 31. */
function compareDate(field: 'date' | 'receivedAt', operator: Operator, text: string): Condition {
  try {
    const [, count, unit = ''] = RELATIVE.exec(text) ?? [];
    if (count || text === 'now') {
      const value = instantAt(Date.now() - Number(count ?? 0) * (UNIT_SECONDS[unit] ?? 0) * 1000);
      return { kind: 'compare', field, operator, value };
    }
    const [, year, month, day] = /^(\d{4})(?:[-/](\d\d?)(?:[-/](\d\d?))?)?$/.exec(text) ?? [];
    const { instant } = readDate(year ? `${year}-${month ?? 1}-${day ?? 1}` : text);
    if (!year || operator === '>=' || operator === '<')
      return { kind: 'compare', field, operator, value: instant };
    const next = new Date(instant);
    if (day) next.setUTCDate(next.getUTCDate() + 1);
    else next.setUTCMonth(next.getUTCMonth() + (month ? 1 : 12));
    return { kind: 'compare', field, operator, value: instantAt(next.getTime() - 1, '999') };
  } catch (error) {
    throw error instanceof DateError
      ? new TermError(`the date ${error.message}, or relative, like -7d`)
      : error;
  }
}

const NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?$/;

function numberOrText(text: string): number | string {
  const number = NUMBER.test(text) ? readNumber(text) : text;
  return number instanceof ExactNumber ? text : number;
}

/** A typed value has no type, so `5` finds the number, the string, and a list that holds either. */
function metadataTerm(path: string[], value: Value): Condition {
  if (path.includes('') || path.length > LIMITS.metadataDepth)
    fail('write a path like metadata.state.severity');
  const { text, literal, operator } = value;
  if (operator && !literal && RELATIVE.test(text)) fail('a relative date works on date and receivedAt only');
  if (operator || (!literal && /^(\*|-?\d[\d.-]*?)\.\.(\*|-?\d[\d.-]*)$/.test(text))) {
    return ranged(value, (sign, end) => ({
      kind: 'metadataCompare',
      path,
      operator: sign,
      value: literal ? end : numberOrText(end),
    }));
  }
  const pattern = patternIn(value);
  if (pattern) return { kind: 'metadataLike', path, pattern };
  const typed: Json = /^(true|false|null)$/.test(text) ? JSON.parse(text) : numberOrText(text);
  const candidates = [...new Set(literal ? [text] : [text, typed])].flatMap((one) => [one, [one]]);
  return {
    kind: 'or',
    of: candidates.map((candidate) => ({ kind: 'contains', metadata: nest(path, candidate) })),
  };
}

function nest([key = '', ...rest]: string[], value: Json): JsonObject {
  const object: JsonObject = {};
  setKey(object, key, rest.length > 0 ? nest(rest, value) : value);
  return object;
}
