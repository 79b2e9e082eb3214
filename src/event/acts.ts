// What a credential can be refused. A denial's record has the act's name as its object id.
import type { Draft } from './event.ts';

export const ACTS = {
  recordEvents: { action: 'CREATE', toDo: 'record events' },
  readEvents: { action: 'READ', toDo: 'read events' },
  eraseEvents: { action: 'DELETE', toDo: 'erase events' },
  erasureDryRun: { action: 'READ', toDo: 'erase events' },
  rejections: { action: 'READ', toDo: 'list rejections' },
  createToken: { action: 'CREATE', toDo: 'create a token for that role' },
  keys: { action: 'READ', toDo: 'list keys' },
  createKey: { action: 'CREATE', toDo: 'create a key' },
  revokeKey: { action: 'DELETE', toDo: 'revoke a key' },
  /** A provider has vouched for them, but their claims give them no place here. */
  signIn: { action: 'CREATE', toDo: 'sign in' },
  logState: { action: 'READ', toDo: "look at the log's state" },
  holds: { action: 'READ', toDo: 'list holds' },
  createHold: { action: 'CREATE', toDo: 'place a hold' },
  releaseHold: { action: 'DELETE', toDo: 'release a hold' },
  retentionRules: { action: 'READ', toDo: 'look at retention' },
  retentionPreview: { action: 'READ', toDo: 'preview retention' },
  setRetention: { action: 'UPDATE', toDo: 'set retention' },
  objectSchemas: { action: 'READ', toDo: 'list schemas' },
  setObjectSchema: { action: 'UPDATE', toDo: 'set a schema' },
  streams: { action: 'READ', toDo: 'list streams' },
  createStream: { action: 'CREATE', toDo: 'create a stream' },
  updateStream: { action: 'UPDATE', toDo: 'change a stream' },
  deleteStream: { action: 'DELETE', toDo: 'delete a stream' },
  alerts: { action: 'READ', toDo: 'list alerts' },
  createAlert: { action: 'CREATE', toDo: 'create an alert' },
  deleteAlert: { action: 'DELETE', toDo: 'delete an alert' },
  /** Over the rate limit, which comes before the request is read. */
  request: { action: 'READ', toDo: 'send more requests' },
} as const satisfies Record<string, { action: Draft['action']; toDo: string }>;

export type Act = keyof typeof ACTS;
