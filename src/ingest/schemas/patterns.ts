// A schema's regular expressions, on an engine that takes linear time.
import type { CodeOptions } from 'ajv';
import { RE2JS } from 're2js';
import { messageOf } from '../../errors.ts';
import type { Budget } from './budget.ts';

const PATTERN_CHARACTERS = 1000;
/** Of all the patterns of one schema. A repeat counts in full: `a{500}` is 500. */
const INSTRUCTIONS = 10_000;
/** At worst, every instruction is tried on every character. */
const TRIES_OF_STEP = 6;
const STEPS_TO_START = 4;
const ESCAPE = /\\./gs;
const BACKREFERENCE = /^\\[1-9k]/;

export function compileLinear(pattern: string | RegExp): RE2JS {
  return RE2JS.compile(RE2JS.translateRegExp(pattern));
}

/** Not by `test`, which keeps up to 8 MiB of states for each pattern. */
export function isFound(expression: RE2JS, text: string): boolean {
  return expression.matcher(text).find();
}

function compilePattern(pattern: string): RE2JS {
  if (pattern.length > PATTERN_CHARACTERS) {
    throw new Error(`a pattern is over the limit of ${PATTERN_CHARACTERS} characters`);
  }
  try {
    // It is parsed and never run: RE2 takes syntax that means something else in JSON Schema.
    new RegExp(pattern, 'u');
    // RE2 would read some of them as plain characters.
    if (pattern.match(ESCAPE)?.some((one) => BACKREFERENCE.test(one))) throw new Error('a backreference');
    return compileLinear(pattern);
  } catch (error) {
    throw new Error(
      `the pattern ${JSON.stringify(pattern)} cannot be used (${messageOf(error)}). Patterns are ` +
        "JavaScript's, without lookahead, lookbehind, backreferences or repeats of over 1000",
    );
  }
}

/** The engine for one schema. */
export function createPatternEngine(budget: Budget): NonNullable<CodeOptions['regExp']> {
  const compiled = new Map<string, RE2JS>();
  let instructions = 0;

  function compileOnce(pattern: string): RE2JS {
    const known = compiled.get(pattern);
    if (known) return known;
    const expression = compilePattern(pattern);
    instructions += expression.programSize();
    if (instructions > INSTRUCTIONS) {
      throw new Error(
        `its patterns are over the limit of ${INSTRUCTIONS} instructions; use maxLength in place of long repeats`,
      );
    }
    compiled.set(pattern, expression);
    return expression;
  }

  function engine(pattern: string): { test(text: string): boolean; toString(): string } {
    const expression = compileOnce(pattern);
    const stepsOfCharacter = expression.programSize() / TRIES_OF_STEP;
    return {
      test(text) {
        budget.spend(STEPS_TO_START + (text.length + 1) * stepsOfCharacter);
        return isFound(expression, text);
      },
      // Ajv tells patterns apart by this.
      toString: () => pattern,
    };
  }
  // Ajv reads `code` only when it writes a validator out as source.
  return Object.assign(engine, { code: 'linearPattern' });
}
