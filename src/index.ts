export type { Credentials } from './access/keys.ts';
export type { StoredEvent } from './event/event.ts';
export type { Rejection } from './ingest/rejections.ts';
export { type Server, type ServerOptions, startServer } from './server/server.ts';
