import { type GraphQLResolveInfo, type OperationDefinitionNode, visit } from 'graphql';

const namesByOperation = new WeakMap<OperationDefinitionNode, Set<string>>();

/** The fields that an operation names anywhere, on whatever type. */
export function namedFields({ operation, fragments }: GraphQLResolveInfo): ReadonlySet<string> {
  const known = namesByOperation.get(operation);
  if (known) return known;
  const names = new Set<string>();
  for (const definition of [operation, ...Object.values(fragments)]) {
    visit(definition, { Field: (field) => void names.add(field.name.value) });
  }
  namesByOperation.set(operation, names);
  return names;
}
