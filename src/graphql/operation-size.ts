// How much an operation asks for, and the bounds on that. GraphiQL's introspection fits inside them.
// GraphQL Armor's rules read no variables, so they would miss `first: $n`, and cannot add up a batch.
import {
  type DocumentNode,
  type FieldNode,
  type FragmentDefinitionNode,
  Kind,
  parse,
  type SelectionSetNode,
  valueFromASTUntyped,
} from 'graphql';
import { messageOf, Refusal } from '../errors.ts';
import { LIMITS } from '../limits.ts';

/** What a statement that may read the whole log costs, beside 1 for each value of a page. */
const SCAN_COST = 10_000;
const SCANS = ['eventStats', 'totalCount', 'eraseEvents'];
const PAGES = ['events', 'rejections'];

export const BOUNDS = {
  tokens: { max: 50_000, advice: 'Pass large inputs as variables.' },
  depth: { max: 20, advice: 'Nest less.' },
  aliases: { max: 50, advice: 'Use createEvents for a batch, or split the query.' },
  fields: { max: 500, advice: 'Select fewer, and check for a fragment that spreads itself.' },
  cost: { max: 100_000, advice: `That is page sizes times fields, and ${SCAN_COST} for each count.` },
} as const;

export type Bound = keyof typeof BOUNDS;

export function over(bound: Bound, subject = 'The operation'): Refusal {
  const { max, advice } = BOUNDS[bound];
  return new Refusal('TOO_LARGE', `${subject} is over the ${bound} limit of ${max}. ${advice}`);
}

export interface Size {
  fields: number;
  aliases: number;
  scans: number;
  /** Each field that gives a page, and how many values it selects of one item. */
  pages: { field: FieldNode; values: number }[];
}

/** Expands fragments, but stops at the first limit, so that a cycle or a bomb ends quickly too. */
function measure({ definitions }: DocumentNode): Size {
  const fragments = new Map<string, FragmentDefinitionNode>();
  for (const one of definitions) {
    if (one.kind === Kind.FRAGMENT_DEFINITION) fragments.set(one.name.value, one);
  }
  const unused = new Set(fragments.values());
  const size: Size = { fields: 0, aliases: 0, scans: 0, pages: [] };

  function walk(set: SelectionSetNode | undefined, depth: number): void {
    for (const node of set?.selections ?? []) {
      if (++size.fields > BOUNDS.fields.max) throw over('fields');
      if (node.kind === Kind.FIELD) walkField(node, depth);
      else if (node.kind === Kind.INLINE_FRAGMENT) walk(node.selectionSet, depth);
      else walkFragment(fragments.get(node.name.value), depth);
    }
  }

  function walkFragment(fragment: FragmentDefinitionNode | undefined, depth: number): void {
    if (!fragment) return;
    unused.delete(fragment);
    walk(fragment.selectionSet, depth);
  }

  function walkField(field: FieldNode, depth: number): void {
    if (depth > BOUNDS.depth.max) throw over('depth');
    if (field.alias && ++size.aliases > BOUNDS.aliases.max) throw over('aliases');
    if (SCANS.includes(field.name.value)) size.scans++;
    const fieldsBefore = size.fields;
    walk(field.selectionSet, depth + 1);
    if (PAGES.includes(field.name.value)) size.pages.push({ field, values: size.fields - fieldsBefore });
  }

  for (const one of definitions) {
    if (one.kind === Kind.OPERATION_DEFINITION) walk(one.selectionSet, 1);
  }
  // Validation will refuse these, but it reads them first.
  for (const fragment of unused) walkFragment(fragment, 1);
  return size;
}

const measured = new WeakMap<DocumentNode, Size>();

/** Throws if the document is over a bound that does not depend on variables. */
export function sizeOf(document: DocumentNode): Size {
  const size = measured.get(document) ?? measure(document);
  measured.set(document, size);
  return size;
}

export function parseWithinLimits(source: string): DocumentNode {
  try {
    const document = parse(source, { maxTokens: BOUNDS.tokens.max });
    sizeOf(document);
    return document;
  } catch (error) {
    if (error instanceof RangeError) throw over('depth');
    throw messageOf(error).includes('tokens. Parsing aborted') ? over('tokens') : error;
  }
}

type Variables = Record<string, unknown> | null | undefined;

function pageSizeOf(field: FieldNode, variables: Variables): number {
  const sizes = (field.arguments ?? []).filter(({ name }) => name.value === 'first' || name.value === 'last');
  // A variable that is left out may have any default.
  const asked = sizes.map(({ value }) => valueFromASTUntyped(value, variables) ?? LIMITS.pageEvents);
  const largest = Math.max(LIMITS.defaultPageEvents, ...asked.filter((size) => typeof size === 'number'));
  return Math.min(largest, LIMITS.pageEvents);
}

export function costOf({ scans, pages }: Size, variables: Variables): number {
  let cost = scans * SCAN_COST;
  for (const { field, values } of pages) cost += pageSizeOf(field, variables) * values;
  return cost;
}
