import { GraphQLError, Kind, type ValueNode } from 'graphql';
import { readNumber, setKey } from '../../formats/json.ts';
import { builder } from '../builder.ts';

/** A literal as `parseJson` would have read it; graphql's own reader rounds long numbers. */
function readLiteral(node: ValueNode, variables?: Readonly<Record<string, unknown>> | null): unknown {
  switch (node.kind) {
    case Kind.INT:
    case Kind.FLOAT:
      return readNumber(node.value);
    case Kind.NULL:
      return null;
    case Kind.VARIABLE:
      return variables?.[node.name.value];
    case Kind.LIST:
      return node.values.map((item) => readLiteral(item, variables) ?? null);
    case Kind.OBJECT: {
      const object: Record<string, unknown> = {};
      for (const { name, value } of node.fields) setKey(object, name.value, readLiteral(value, variables));
      return object;
    }
    default:
      return node.value;
  }
}

// These two leave checking to zod, so that a bad value in a batch fails its own event only.
builder.scalarType('DateTime', {
  description:
    'An instant, written as `2025-03-04T05:06:07.123456Z`. Input may have any offset or none (UTC), be a bare ' +
    'date, or be epoch seconds or milliseconds. Digits past the microsecond are cut.',
  serialize: (value) => value,
  parseValue: (value) => value,
  parseLiteral: readLiteral,
});

builder.scalarType('JSON', {
  description: 'Any JSON value. A number that a double cannot hold becomes a string of the same digits.',
  serialize: (value) => value,
  parseValue: (value) => value,
  parseLiteral: readLiteral,
});

function safeInt(value: unknown): number {
  if (typeof value === 'number' && Number.isSafeInteger(value)) return value;
  throw new GraphQLError('SafeInt must be a whole number within ±(2^53 - 1).');
}

builder.scalarType('SafeInt', {
  description: 'A whole number of up to 53 bits; `Int` stops at 32.',
  serialize: (value) => value,
  parseValue: safeInt,
  parseLiteral: (node) => safeInt(readLiteral(node)),
});
