import { Kind, type ValueNode } from 'graphql';
import { readNumber, setKey } from '../formats/json.ts';

/** A literal as `parseJson` would have read it; graphql's own reader rounds long numbers. */
export function readLiteral(node: ValueNode, variables?: Readonly<Record<string, unknown>> | null): unknown {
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
