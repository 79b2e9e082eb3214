import { GraphQLError, isValueNode, Kind } from 'graphql';
import { isAsyncIterable, type Plugin } from 'graphql-yoga';
import type { Mask } from '../../errors.ts';
import type { Context } from '../builder.ts';

/** Refusals of the whole request show in the HTTP status too, for proxies and retry logic. */
const WITH_STATUS = ['UNAUTHENTICATED', 'RATE_LIMITED', 'UNAVAILABLE'];

/** Gives a refusal its code, leaves GraphQL's own errors as they are, and masks the rest. */
export function maskError(error: unknown, mask: Mask): Error {
  let cause = error;
  while (cause instanceof GraphQLError && cause.originalError) cause = cause.originalError;
  const located = error instanceof GraphQLError ? error : undefined;
  if (located && cause instanceof GraphQLError) return located;
  const { message, publicCode: code, fields, status, headers } = mask(cause);
  // Without a path nothing ran. `spec` lets Yoga answer 200 where the protocol wants that.
  const http = WITH_STATUS.includes(code)
    ? { status, headers }
    : located?.path
      ? undefined
      : { status: status === 500 ? 500 : 400, spec: true };
  return new GraphQLError(message, {
    nodes: located?.nodes,
    path: located?.path,
    extensions: { code, ...(fields && { fields }), http },
  });
}

function isAboutInput({ nodes, path }: GraphQLError): boolean {
  return (
    !path &&
    Boolean(
      nodes?.some(
        (node) =>
          isValueNode(node) || node.kind === Kind.OBJECT_FIELD || node.kind === Kind.VARIABLE_DEFINITION,
      ),
    )
  );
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
