// Holds each operation, and each batch as a whole, to the same bounds.
import type { GraphQLParams, Plugin } from 'graphql-yoga';
import { Refusal } from '../../errors.ts';
import { BOUNDS, costOf, over, parseWithinLimits, sizeOf } from '../operation-size.ts';

const ADDED_UP = ['tokens', 'fields', 'aliases', 'cost'] as const;

type Share = Record<(typeof ADDED_UP)[number], number>;

function shareOf({ query = '', variables }: GraphQLParams): Share | Refusal {
  try {
    const document = parseWithinLimits(query);
    const size = sizeOf(document);
    return { ...size, tokens: document.tokenCount ?? 0, cost: costOf(size, variables) };
  } catch (error) {
    if (error instanceof Refusal) return error;
    // It will fail by itself, but must still be read. No token is shorter than a character.
    return { tokens: String(query).length, fields: 0, aliases: 0, cost: 0 };
  }
}

/** Worked out before any of the batch has run. */
export function refusalOfBatch(batch: GraphQLParams[]): Refusal | undefined {
  const total: Share = { tokens: 0, fields: 0, aliases: 0, cost: 0 };
  for (const params of batch) {
    const share = shareOf(params);
    if (share instanceof Refusal) return share;
    for (const bound of ADDED_UP) {
      total[bound] += share[bound];
      if (total[bound] > BOUNDS[bound].max) return over(bound, 'The batch, as a whole,');
    }
  }
  return undefined;
}

export function useLimits(): Plugin<{ batchRefusal?: Refusal }> {
  return {
    onParse({ context }) {
      if (context.batchRefusal) throw context.batchRefusal;
    },
    onExecute({ args }) {
      const cost = costOf(sizeOf(args.document), args.variableValues);
      if (cost > BOUNDS.cost.max) throw over('cost', `The operation, which costs ${cost},`);
    },
  };
}
