// The grammar of the search language. From tightest to loosest: -, AND (or a space), OR.
import { invalid, type Refusal } from '../errors.ts';
import type { Condition } from './condition.ts';
import { readTerm, TermError } from './search-terms.ts';

interface Token {
  text: string;
  at: number;
  field?: string;
  /** The value's unquoted start, then its quoted rest. */
  bare?: string;
  quoted?: string;
}

const MAX_TOKENS = 200;
const QUOTE = '["\u201c\u201d]';
const DOUBLED_QUOTE = new RegExp(`(${QUOTE}){2}`, 'g');
const TOKEN = new RegExp(
  `[()]|-(?=[^\\s)])|(?=\\S)(?:(metadata\\.[^\\s:()"]+|[\\p{L}_][\\p{L}\\p{N}_.$-]*):)?((?:(?!${QUOTE})[^\\s()])*)` +
    `(?:${QUOTE}((?:${QUOTE}{2}|(?!${QUOTE})[^])*)(${QUOTE})?)?`,
  'gu',
);

function fieldOf(term: Condition): string | undefined {
  return term.kind === 'oneOf' || term.kind === 'like' ? term.field : undefined;
}

export function parseSearch(source: string): Condition {
  function fail(at: number, problem: string): Refusal {
    const place =
      at < source.length ? `at character ${at + 1}, "${source.slice(at, at + 30)}"` : 'at the end';
    return invalid([{ path: ['search'], message: `${problem} (${place})` }]);
  }

  const tokens = [...source.matchAll(TOKEN)].map(
    ({ 0: text, 1: field, 2: bare, 3: quoted, 4: closed, index }): Token => {
      if (quoted !== undefined && !closed) throw fail(index, 'this quote is never closed');
      return { text, at: index, field, bare, quoted: quoted?.replace(DOUBLED_QUOTE, '$1') };
    },
  );
  if (tokens.length > MAX_TOKENS)
    throw fail(tokens[MAX_TOKENS]?.at ?? 0, `is over the limit of ${MAX_TOKENS} terms`);

  function take(...texts: string[]): Token | undefined {
    return texts.includes(tokens[0]?.text ?? '') ? tokens.shift() : undefined;
  }

  function alternatives(): Condition {
    const of = [sequence()];
    while (take('OR')) of.push(sequence());
    return { kind: 'or', of };
  }

  function sequence(): Condition {
    const groups = [[operand()]];
    while (tokens[0] && tokens[0].text !== 'OR' && tokens[0].text !== ')') {
      const explicit = take('AND');
      const next = operand();
      // As on GitHub, `author:a author:b` means either; no event could have both.
      const twins =
        !explicit && fieldOf(next) && groups.find(([first]) => first && fieldOf(first) === fieldOf(next));
      if (twins) twins.push(next);
      else groups.push([next]);
    }
    return { kind: 'and', of: groups.map((of) => ({ kind: 'or', of })) };
  }

  function operand(): Condition {
    if (take('-', 'NOT')) return { kind: 'not', of: operand() };
    const token = tokens.shift();
    if (!token || ['OR', 'AND', ')'].includes(token.text))
      throw fail(token?.at ?? source.length, 'a term is missing');
    if (token.text === '(') {
      const inner = alternatives();
      if (!take(')')) throw fail(token.at, 'this parenthesis is never closed');
      return inner;
    }
    try {
      return readTerm(token.field, token.bare ?? '', token.quoted);
    } catch (error) {
      throw error instanceof TermError ? fail(token.at, error.message) : error;
    }
  }

  const condition = alternatives();
  if (tokens[0]) throw fail(tokens[0].at, 'this parenthesis closes nothing');
  return condition;
}
