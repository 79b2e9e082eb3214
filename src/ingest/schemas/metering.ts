// Makes the code that Ajv writes for each keyword pay for its work before it does it.
import { _, type Ajv, type KeywordCxt, Name } from 'ajv';
import { isObject } from '../../formats/json.ts';
import { Budget, type EventBudget } from './budget.ts';

/** Of keywords, and of the entries in them. It bounds the time to compile. */
export const PARTS_OF_SCHEMA = 1000;

const READS_MEMBERS = new Set([
  'additionalProperties',
  'patternProperties',
  'propertyNames',
  'unevaluatedProperties',
  'minProperties',
  'maxProperties',
]);
const READS_ITEMS = new Set(['items', 'additionalItems', 'unevaluatedItems', 'contains']);
const READS_TEXT = new Set(['minLength', 'maxLength', 'format']);
const REFERS = new Set(['$ref', '$dynamicRef', '$recursiveRef']);
const COMBINES = new Set([...REFERS, 'allOf', 'anyOf', 'oneOf', 'if', 'dependentSchemas', 'dependencies']);
const LISTS_NAMES = new Set(['dependentRequired', 'dependencies']);
/** However many values these hold, they are one look-up. */
const LOOKS_UP = new Set(['enum', 'const']);
/** Why each alternative failed says little: none of them had to match. */
const TRIES_ALTERNATIVES = new Set(['anyOf', 'oneOf', 'contains']);

const STEPS_OF_MEMBER = 3;
/** Each may become an error, which is dearer than a step. */
const STEPS_OF_NAME = 4;
const CHARACTERS_OF_STEP = 16;
const COPIES_OF_STEP = 16;
/** The variable in which Ajv's code counts its errors. */
const ERRORS = new Name('errors');

function entriesOf(value: unknown): number {
  if (Array.isArray(value)) return value.length;
  return isObject(value) ? Object.keys(value).length : 0;
}

function partsOf({ keyword, schema }: KeywordCxt): number {
  if (LOOKS_UP.has(keyword)) return 1;
  const lists = LISTS_NAMES.has(keyword) ? Object.values(schema) : [];
  return lists.reduce((sum: number, names) => sum + entriesOf(names), 1 + entriesOf(schema));
}

/** Compiling throws `OverBudget` for a schema with too many parts, as checking does for too much work. */
export function meterKeywords(ajv: Pick<Ajv, 'RULES' | 'opts'>, budget: EventBudget): void {
  const compiling = new Budget(PARTS_OF_SCHEMA);
  let allParts = 0;
  // Two functions serve every keyword: Ajv's time to compile grows with the square of how many it is given.
  const tariffs: ((data: unknown) => number)[] = [];
  const payVisits = (tariff: number, data: unknown): void =>
    budget.spendOnVisits(tariffs[tariff]?.(data) ?? 1);
  const payCopies = (errors: number): void => budget.spend(errors / COPIES_OF_STEP);

  function visitsOf(keyword: string, parts: number): (data: unknown) => number {
    const members = (data: unknown): number => (isObject(data) ? entriesOf(data) * STEPS_OF_MEMBER : 0);
    if (READS_MEMBERS.has(keyword)) return (data) => parts + members(data);
    if (READS_ITEMS.has(keyword)) return (data) => parts + entriesOf(data);
    if (READS_TEXT.has(keyword)) return (data) => parts + String(data).length / CHARACTERS_OF_STEP;
    // Each branch then hands up the names of the properties that it has evaluated.
    if (COMBINES.has(keyword) && ajv.opts.unevaluated)
      return (data) => parts * (1 + members(data) + allParts / COPIES_OF_STEP);
    return () => (keyword === 'required' || LISTS_NAMES.has(keyword) ? parts * STEPS_OF_NAME : parts);
  }

  function chargeVisits(context: KeywordCxt): void {
    const { gen, keyword, data } = context;
    const parts = partsOf(context);
    compiling.spend(parts);
    allParts += parts;
    const tariff = tariffs.push(visitsOf(keyword, parts)) - 1;
    gen.code(_`${gen.scopeValue('func', { ref: payVisits })}(${tariff}, ${data})`);
  }

  /** When a reference fails, Ajv copies every error so far. */
  function chargeCopies(context: KeywordCxt): void {
    const { gen } = context;
    const result = context.result.bind(context);
    context.result = (condition, onSuccess, onFailure) =>
      result(condition, onSuccess, () => {
        onFailure?.();
        gen.code(_`${gen.scopeValue('func', { ref: payCopies })}(${ERRORS})`);
      });
  }

  for (const { definition } of [...ajv.RULES.rules, ajv.RULES.post].flatMap(({ rules }) => rules)) {
    if (!('code' in definition)) continue;
    const { code } = definition;
    // Each instance of Ajv has its own copy of a definition.
    definition.code = (context, ruleType) => {
      chargeVisits(context);
      if (REFERS.has(context.keyword)) chargeCopies(context);
      if (TRIES_ALTERNATIVES.has(context.keyword)) dropErrorsOfAlternatives(context);
      code(context, ruleType);
    };
  }
}

function dropErrorsOfAlternatives(context: KeywordCxt): void {
  const error = context.error.bind(context);
  context.error = (...details) => {
    context.reset();
    error(...details);
  };
}
