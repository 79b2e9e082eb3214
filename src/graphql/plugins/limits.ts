// Bounds on what one operation may ask for. GraphiQL's introspection fits inside them.
import {
  type DocumentNode,
  type FieldNode,
  Kind,
  parse,
  type SelectionSetNode,
  type Source,
  valueFromASTUntyped,
} from 'graphql';
import type { Plugin } from 'graphql-yoga';
import { messageOf, Refusal } from '../../errors.ts';
import { LIMITS } from '../../limits.ts';

const MAX = { tokens: 50_000, depth: 20, aliases: 50, fields: 500, cost: 100_000 };
/** What a statement that may read the whole log costs, beside 1 for each value of a page. */
const SCAN_COST = 10_000;
const SCANS = ['eventStats', 'totalCount', 'eraseEvents'];
const PAGES = ['events', 'rejections'];

function over(limit: keyof typeof MAX, advice: string): Refusal {
  return new Refusal('TOO_LARGE', `The operation is over the ${limit} limit of ${MAX[limit]}. ${advice}`);
}

interface Measures {
  scans: number;
  pages: { field: FieldNode; values: number }[];
}

/** Expands fragments, but stops at the first limit, so that a cycle or a bomb ends quickly too. */
function measure(document: DocumentNode): Measures {
  const fragments = new Map(
    document.definitions.flatMap((one) =>
      one.kind === Kind.FRAGMENT_DEFINITION ? [[one.name.value, one]] : [],
    ),
  );
  const unused = new Set(fragments.values());
  const measures: Measures = { scans: 0, pages: [] };
  let [fields, aliases] = [0, 0];

  function walk(set: SelectionSetNode | undefined, depth: number): void {
    for (const node of set?.selections ?? []) {
      if (++fields > MAX.fields)
        throw over('fields', 'Select fewer, and check for a fragment that spreads itself.');
      if (node.kind === Kind.FRAGMENT_SPREAD) {
        const fragment = fragments.get(node.name.value);
        if (fragment) unused.delete(fragment);
        walk(fragment?.selectionSet, depth);
      } else if (node.kind === Kind.INLINE_FRAGMENT) walk(node.selectionSet, depth);
      else walkField(node, depth);
    }
  }

  function walkField(field: FieldNode, depth: number): void {
    if (depth > MAX.depth) throw over('depth', 'Nest less.');
    if (field.alias && ++aliases > MAX.aliases)
      throw over('aliases', 'Use createEvents for a batch, or split the query.');
    if (SCANS.includes(field.name.value)) measures.scans++;
    const before = fields;
    walk(field.selectionSet, depth + 1);
    if (PAGES.includes(field.name.value)) measures.pages.push({ field, values: fields - before });
  }

  for (const one of document.definitions)
    if (one.kind !== Kind.FRAGMENT_DEFINITION && 'selectionSet' in one) walk(one.selectionSet, 1);
  // Validation will refuse these, but it reads them first.
  for (const fragment of unused) walk(fragment.selectionSet, 1);
  return measures;
}

export function parseWithinLimits(source: string | Source): DocumentNode {
  try {
    const document = parse(source, { maxTokens: MAX.tokens });
    measured.set(document, measure(document));
    return document;
  } catch (error) {
    if (error instanceof RangeError) throw over('depth', 'Nest less.');
    throw /tokens\. Parsing aborted/.test(messageOf(error))
      ? over('tokens', 'Pass large inputs as variables.')
      : error;
  }
}

const measured = new WeakMap<DocumentNode, Measures>();

function costOf(document: DocumentNode, given: Record<string, unknown> | null | undefined): number {
  const { scans, pages } = measured.get(document) ?? measure(document);
  let cost = scans * SCAN_COST;
  for (const { field, values } of pages) {
    const sizes = (field.arguments ?? []).filter(
      ({ name }) => name.value === 'first' || name.value === 'last',
    );
    // A variable that is left out may have any default.
    const asked = sizes.map(
      ({ value }) => Number(valueFromASTUntyped(value, given) ?? LIMITS.pageEvents) || 0,
    );
    cost += Math.min(Math.max(LIMITS.defaultPageEvents, ...asked), LIMITS.pageEvents) * values;
  }
  return cost;
}

export function useLimits(): Plugin {
  return {
    onParse: ({ setParseFn }) => setParseFn(parseWithinLimits),
    onExecute({ args }) {
      const cost = costOf(args.document, args.variableValues);
      if (cost > MAX.cost)
        throw over('cost', `It costs ${cost}: page sizes times fields, and ${SCAN_COST} for each count.`);
    },
  };
}
