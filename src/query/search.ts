// The grammar of the search language. From tightest to loosest: -, AND (or a space), OR.
import type { Refusal } from '../errors.ts';
import type { Condition } from './condition.ts';
import { readTerm } from './search-terms.ts';
import { searchError, type Token, tokenize } from './search-tokens.ts';
import { TermError } from './search-values.ts';

/** A term on a path or an address may try several. Planning takes long for thousands. */
const MAX_ALTERNATIVES = 400;

function fieldOf(term: Condition | undefined): string | undefined {
  return term && 'field' in term && term.kind !== 'compare' ? term.field : undefined;
}

/** As on GitHub, `author:a author:b` means either; no event could have both. */
function groupOnSameField(groups: Condition[][], term: Condition): Condition[] | undefined {
  const field = fieldOf(term);
  if (!field) return undefined;
  return groups.find(([first]) => fieldOf(first) === field);
}

/** Relative dates count from `now`. */
export function parseSearch(source: string, now = Date.now()): Condition {
  const tokens = tokenize(source);
  let tried = 0;
  const fail = (at: number, problem: string): Refusal => searchError(source, at, problem);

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
      const group = explicit ? undefined : groupOnSameField(groups, next);
      if (group) group.push(next);
      else groups.push([next]);
    }
    return { kind: 'and', of: groups.map((of) => ({ kind: 'or', of })) };
  }

  function operand(): Condition {
    if (take('-', 'NOT')) return { kind: 'not', of: operand() };
    const token = tokens.shift();
    if (!token || ['OR', 'AND', ')'].includes(token.text)) {
      throw fail(token?.at ?? source.length, 'a term is missing');
    }
    if (token.text === '(') {
      const inner = alternatives();
      if (!take(')')) throw fail(token.at, 'this parenthesis is never closed');
      return inner;
    }
    try {
      const term = readTerm(token, now);
      tried += term.kind === 'or' ? term.of.length : 1;
      if (tried <= MAX_ALTERNATIVES) return term;
      throw new TermError(`is over the limit of ${MAX_ALTERNATIVES} values and paths to try`);
    } catch (error) {
      throw error instanceof TermError ? fail(token.at, error.message) : error;
    }
  }

  const condition = alternatives();
  if (tokens[0]) throw fail(tokens[0].at, 'this parenthesis closes nothing');
  return condition;
}
