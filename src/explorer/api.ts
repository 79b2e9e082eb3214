// The explorer's only way to the server: the public API, with the credential that was entered.
import type { Filter } from './view.ts';

export interface EventRow {
  id: string;
  date: string;
  author: string;
  action: string;
  object: string;
  objectId: string;
  mechanism: string;
  outcome: string | null;
  organization: string | null;
  group: string | null;
  findings: { code: string }[];
}

export interface Connection<Node> {
  nodes: Node[];
  pageInfo: { hasNextPage: boolean; endCursor: string | null };
}

export interface Stat {
  bucket: string;
  keys: (string | null)[];
  count: number;
  authors: number;
}

export const ROW_FIELDS =
  'id date author action object objectId mechanism outcome organization group findings { code }';

export class ApiError extends Error {
  readonly code: string;

  constructor(code: string, message: string) {
    super(message);
    this.code = code;
  }
}

/** Kept for this tab only, and never in the URL. */
export const credential = {
  get: (): string => sessionStorage.getItem('tracks.credential') ?? '',
  set: (value: string): void => sessionStorage.setItem('tracks.credential', value),
};

/** Fires `refused` when the server wants a credential, or no longer takes this one. */
export const session = new EventTarget();

interface Result<Data> {
  data: Data;
  errors?: { message: string; extensions?: { code?: string } }[];
  code?: string;
  detail?: string;
}

function unwrap<Data>({ data, errors, code, detail }: Result<Data>): Data {
  const message = detail ?? errors?.[0]?.message;
  if (message === undefined) return data;
  const error = new ApiError(code ?? errors?.[0]?.extensions?.code ?? '', message);
  if (error.code === 'UNAUTHENTICATED') session.dispatchEvent(new Event('refused'));
  throw error;
}

type Init = RequestInit & { headers?: Record<string, string> };

function sendAsUser(path: string, init: Init): Promise<Response> {
  const headers = {
    ...init.headers,
    ...(credential.get() && { authorization: `Bearer ${credential.get()}` }),
  };
  return fetch(path, { ...init, headers });
}

/** The embedded viewer puts its own here, so that it never uses the user's key or cookies. */
export const transport = { send: sendAsUser };

export async function request(path: string, init: Init = {}): Promise<Response> {
  const response = await transport.send(path, init).catch(() => {
    throw new ApiError('UNAVAILABLE', 'The server cannot be reached.');
  });
  if (response.ok) return response;
  unwrap(await response.json().catch(() => ({})));
  throw new ApiError('UNAVAILABLE', `The server answered ${response.status}.`);
}

function post(query: string, variables: object, accept: string, signal?: AbortSignal): Promise<Response> {
  const headers = { 'content-type': 'application/json', accept };
  return request('/graphql', { method: 'POST', headers, body: JSON.stringify({ query, variables }), signal });
}

export async function graphql<Data>(
  query: string,
  variables: object = {},
  signal?: AbortSignal,
): Promise<Data> {
  const response = await post(query, variables, 'application/json', signal);
  return unwrap(await response.json());
}

/** Calls `onOpen` once nothing more can be missed, and returns or throws when the stream ends. */
export async function follow(
  filter: Filter,
  signal: AbortSignal,
  onOpen: () => void,
  onEvents: (events: EventRow[]) => void,
): Promise<void> {
  const query = `subscription ($filter: EventFilter) { eventAdded(filter: $filter) { ${ROW_FIELDS} } }`;
  const { body } = await post(query, { filter }, 'text/event-stream', signal);
  const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
  onOpen();
  if (!reader) return;
  let held = '';
  for (;;) {
    const { done, value } = await reader.read();
    if (done) return;
    const lines = (held + value).split('\n');
    held = lines.pop() ?? '';
    const events = lines.filter((line) => line.startsWith('data: {')).map(eventIn);
    if (events.length > 0) onEvents(events);
  }
}

function eventIn(line: string): EventRow {
  const result: Result<{ eventAdded: EventRow }> = JSON.parse(line.slice('data: '.length));
  return unwrap(result).eventAdded;
}

/** The browser itself fetches the file, straight to disk, and marks it as failed if it breaks off. */
export async function download(filter: Filter, format: string): Promise<void> {
  const query = new URLSearchParams({ format, bom: String(format === 'csv') });
  for (const [name, value] of Object.entries(filter)) {
    if (value) query.set(name, String(value));
  }
  const response = await request(`/export/ticket?${query}`, { method: 'POST' });
  const { ticket }: { ticket: string } = await response.json();
  query.set('ticket', ticket);
  const link = document.createElement('a');
  link.href = `/export?${query}`;
  // Unnamed, so that only the export itself, and never a refusal, is saved as `events.csv`.
  link.download = '';
  link.click();
}
