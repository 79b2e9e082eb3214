import { type ASTNode, GraphQLError, isValueNode, Kind } from 'graphql';
import { isAsyncIterable, type Plugin } from 'graphql-yoga';
import type { Mask, Refusal } from '../../errors.ts';
import type { Context } from '../builder.ts';

/** Refusals of the whole request show in the HTTP status too, for proxies and retry logic. */
const WITH_STATUS = ['UNAUTHENTICATED', 'NOT_ACCEPTABLE', 'RATE_LIMITED', 'UNAVAILABLE'];

/** What Yoga is to make of the response. `spec` lets it answer 200 where the protocol wants that. */
function httpFor({ kind, status, headers }: Refusal, hasRun: boolean): object | undefined {
  if (WITH_STATUS.includes(kind)) return { status, headers };
  return hasRun ? undefined : { status: status === 500 ? 500 : 400, spec: true };
}

/** Gives a refusal its code, leaves GraphQL's own errors as they are, and masks the rest. */
export function maskError(error: unknown, mask: Mask): GraphQLError {
  let cause = error;
  while (cause instanceof GraphQLError && cause.originalError) cause = cause.originalError;
  const located = error instanceof GraphQLError ? error : undefined;
  if (located && cause instanceof GraphQLError) return located;
  const refusal = mask(cause);
  const { message, publicCode: code, fields } = refusal;
  const http = httpFor(refusal, located?.path !== undefined);
  return new GraphQLError(message, {
    nodes: located?.nodes,
    path: located?.path,
    extensions: { code, ...(fields && { fields }), http },
  });
}

function isInput(node: ASTNode): boolean {
  return isValueNode(node) || node.kind === Kind.OBJECT_FIELD || node.kind === Kind.VARIABLE_DEFINITION;
}

function isAboutInput({ nodes = [], path }: GraphQLError): boolean {
  return !path && nodes.some(isInput);
}

const INVALID = [
  'BAD_USER_INPUT',
  'TOO_LARGE',
  'GRAPHQL_PARSE_FAILED',
  'GRAPHQL_VALIDATION_FAILED',
  'OPERATION_RESOLUTION_FAILURE',
];

/** GraphQL refuses an unknown mechanism before any resolver runs, so such rejections are kept here. */
export function useRejections(): Plugin<object, Context> {
  return {
    async onExecutionResult({ result, context: { params, services, caller } }) {
      if (!result || isAsyncIterable(result) || !result.errors) return;
      for (const error of result.errors) if (isAboutInput(error)) error.extensions.code = 'BAD_USER_INPUT';
      const reasons = result.errors.filter(({ extensions }) => INVALID.includes(String(extensions.code)));
      if (reasons.length === 0 || !/\bcreateEvents?\b/.test(params.query ?? '')) return;
      await services.rejections.keep(caller, [
        { reason: reasons.map(({ message }) => message).join('\n'), sent: params },
      ]);
    },
  };
}
