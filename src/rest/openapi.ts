// The OpenAPI document. Bodies and parameters are generated from the schemas that validate them.
import { z } from 'zod';
import { ADDED_FIELDS, eventInput, metadata } from '../event/event.ts';
import { FINDING_CODE_NAMES } from '../event/finding-codes.ts';
import { LIMITS } from '../limits.ts';
import { VERSION } from '../version.ts';
import { exportQuery } from './export.ts';
import { groupEventsQuery } from './group-events.ts';
import { snakeCase } from './wire.ts';

type Schema = z.core.JSONSchema.JSONSchema;

const EXAMPLE = {
  action: 'UPDATE',
  author: 'ana@example.com',
  date: '2025-03-04T05:06:07Z',
  mechanism: 'WEB',
  object: 'Group',
  object_id: 'payments',
  metadata: { organization: 'acme', group: 'payments' },
};

const PROBLEMS = {
  400: 'The body cannot be read.',
  401: 'The credential is missing, wrong or revoked.',
  403: "Outside the credential's role or scope.",
  409: 'The id belongs to an event with other content.',
  413: 'Over a size limit.',
  422: 'Invalid; `errors` names each field.',
  429: 'Over the rate limit; see Retry-After.',
  503: 'Busy, or the database is away; see Retry-After.',
};

const result = {
  finding: z.object({ code: z.enum(FINDING_CODE_NAMES), path: z.string(), message: z.string() }),
  problem: z.object({
    type: z.string(),
    title: z.string(),
    status: z.int(),
    detail: z.string(),
    code: z.string(),
    errors: z.array(z.object({ path: z.string(), message: z.string() })).optional(),
  }),
};

const storedEvent = eventInput.extend({
  id: z.guid().describe("The event's UUID."),
  date: z
    .string()
    .meta({ format: 'date-time', description: 'When it was done, in UTC, to the microsecond.' }),
  metadata,
  position: z.int().min(0).describe(ADDED_FIELDS.position),
  receivedAt: z.string().meta({ format: 'date-time', description: ADDED_FIELDS.receivedAt }),
  organization: z.string().nullable().describe(ADDED_FIELDS.organization),
  group: z.string().nullable().describe(ADDED_FIELDS.group),
  recordedBy: z.string().nullable().describe(ADDED_FIELDS.recordedBy),
  system: z.boolean().describe(ADDED_FIELDS.system),
  findings: z.array(result.finding).describe(ADDED_FIELDS.findings),
});

function toSchema(schema: z.ZodType): Schema {
  const {
    $schema,
    properties = {},
    required = [],
    ...rest
  } = z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' });
  const renamed = Object.entries(properties).map(([name, property]) => [snakeCase(name), property]);
  return { ...rest, properties: Object.fromEntries(renamed), required: required.map(snakeCase) };
}

function parametersOf(schema: z.ZodType): object[] {
  return Object.entries(toSchema(schema).properties ?? {}).map(([name, property]) => {
    const { description, ...type } = typeof property === 'object' ? property : {};
    return { name, in: 'query', description, schema: type };
  });
}

const ref = (name: string): Schema => ({ $ref: `#/components/schemas/${name}` });
const json = (schema: Schema, example?: unknown): object => ({ 'application/json': { schema, example } });
const text = (...types: string[]): object =>
  Object.fromEntries(types.map((type) => [type, { schema: { type: 'string' } }]));

function problems(...statuses: (keyof typeof PROBLEMS)[]): object {
  const content = { 'application/problem+json': { schema: ref('Problem') } };
  const all = [...statuses, 401, 429, 503] as const;
  return Object.fromEntries(all.map((status) => [status, { description: PROBLEMS[status], content }]));
}

function recordOne(operationId: string, summary: string): object {
  const responses = {
    201: { description: 'Committed, and ready to be queried.', content: json(ref('Event')) },
    200: { description: 'This id was stored before, with the same content.', content: json(ref('Event')) },
    ...problems(400, 403, 409, 413, 422),
  };
  return {
    post: {
      operationId,
      summary,
      requestBody: { required: true, content: json(ref('EventInput'), EXAMPLE) },
      responses,
    },
  };
}

function paths(): object {
  const batch: Schema = { type: 'array', maxItems: LIMITS.batchEvents, items: ref('EventInput') };
  const results: Schema = {
    type: 'array',
    items: { type: 'object', properties: { event: ref('Event'), error: ref('Problem') } },
  };
  const group = {
    name: 'group',
    in: 'path',
    required: true,
    schema: { type: 'string' },
    example: 'payments',
  };
  const link = { description: 'The next page, as `rel="next"`.', schema: { type: 'string' } };
  return {
    '/event': recordOne('createEvent', 'Record an event'),
    '/event/authenticated': recordOne('createEventAuthenticated', 'Record an event, never anonymously'),
    '/events': {
      post: {
        operationId: 'createEvents',
        summary: 'Record a batch',
        description:
          'With `Prefer: return=minimal`, each result has only `id`, `position`, `findings` and `created`.',
        requestBody: {
          required: true,
          content: { ...json(batch, [EXAMPLE]), ...text('application/x-ndjson') },
        },
        responses: {
          200: { description: 'One result for each item, in order.', content: json(results) },
          ...problems(400, 403, 413),
        },
      },
    },
    '/groups/{group}/events': {
      get: {
        operationId: 'listGroupEvents',
        summary: "List a group's events",
        parameters: [group, ...parametersOf(groupEventsQuery)],
        responses: {
          200: {
            description: 'Oldest first.',
            headers: { Link: link },
            content: json({ type: 'array', items: ref('Event') }),
          },
          ...problems(403, 422),
        },
      },
    },
    '/export': {
      get: {
        operationId: 'exportEvents',
        summary: 'Export events',
        parameters: parametersOf(exportQuery),
        responses: {
          200: {
            description: 'All matches, in log order.',
            content: text('application/x-ndjson', 'text/csv'),
          },
          ...problems(403, 422),
        },
      },
    },
    '/checkpoint': {
      get: {
        operationId: 'getCheckpoint',
        summary: 'Get the signed checkpoint',
        responses: {
          200: { description: 'A C2SP signed note.', content: text('text/plain') },
          ...problems(),
        },
      },
    },
  };
}

export function openApiDocument(): object {
  const description =
    'The REST routes of the audit log. Under `tracks serve`, press **Authorize** and enter a key or token. ' +
    'Queries, statistics and proofs are in [GraphiQL](graphql).';
  return {
    openapi: '3.1.0',
    info: { title: 'Tracks', version: VERSION, description },
    security: [{ key: [] }],
    paths: paths(),
    components: {
      securitySchemes: {
        key: { type: 'http', scheme: 'bearer', description: 'From `tracks key create` or `createToken`.' },
      },
      schemas: {
        EventInput: toSchema(eventInput),
        Event: toSchema(storedEvent),
        Problem: toSchema(result.problem),
      },
    },
  };
}
