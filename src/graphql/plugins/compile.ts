import { type DocumentNode, type ExecutionArgs, Kind, type ValueNode, visit } from 'graphql';
import { type CompiledQuery, compileQuery, isCompiledQuery } from 'graphql-jit';
import type { Plugin } from 'graphql-yoga';

/** Compiling costs as much as many runs, so only a document that keeps coming back is worth it. */
const RUNS_BEFORE_COMPILING = 3;

/** The compiler writes literals into code, which would change exact numbers and `__proto__` keys. */
function hasJsonLiteral(document: DocumentNode): boolean {
  const isLiteral = ({ kind }: ValueNode): boolean => kind !== Kind.VARIABLE;
  let found = false;
  visit(document, {
    ObjectField({ name, value }) {
      found ||= name.value === 'metadata' && isLiteral(value);
    },
    VariableDefinition({ defaultValue }) {
      found ||= defaultValue?.kind === Kind.OBJECT || defaultValue?.kind === Kind.LIST;
    },
    FloatValue() {
      found = true;
    },
  });
  return found;
}

/** Runs frequent documents as compiled JavaScript. Results are the interpreter's, less errors' locations. */
export function useCompiledExecution(): Plugin {
  const seen = new WeakMap<DocumentNode, { runs: number; compiled?: CompiledQuery }>();

  function compiledFor({ schema, document }: ExecutionArgs): CompiledQuery | undefined {
    const entry = seen.get(document) ?? { runs: 0 };
    seen.set(document, entry);
    if (++entry.runs === RUNS_BEFORE_COMPILING && !hasJsonLiteral(document)) {
      // It fails for a document of several operations, which then stays interpreted.
      const compiled = compileQuery(schema, document);
      if (isCompiledQuery(compiled)) entry.compiled = compiled;
    }
    return entry.compiled;
  }

  return {
    onExecute({ args, executeFn, setExecuteFn }) {
      const compiled = compiledFor(args);
      if (!compiled) return;
      setExecuteFn(async (given) => {
        const result = await compiled.query(given.rootValue, given.contextValue, given.variableValues);
        // Without `data`, the variables were refused and nothing ran. The interpreter says why best.
        return 'data' in result ? result : executeFn(given);
      });
    },
  };
}
