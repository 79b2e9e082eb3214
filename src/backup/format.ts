// A backup is gzipped lines of JSON: a header; each table's mark, followed by its rows; and an end mark.
// docs/backup.md describes it for other programs.
import { z } from 'zod';

export const FORMAT = 'tracks-backup';
export const FORMAT_VERSION = 1;

/** What the header of every version starts with. */
export const signature = z.object({ format: z.literal(FORMAT), version: z.number() });

export const header = signature.extend({
  tracks: z.string(),
  madeAt: z.string(),
  migrations: z.array(z.string()).min(1),
  /** The log's public identity, against which a secret can be checked. Null until it has one. */
  log: z
    .object({ origin: z.string(), verifierKey: z.string(), rotations: z.array(z.string()).default([]) })
    .nullable(),
  sequences: z.array(z.object({ name: z.string(), value: z.string(), isCalled: z.boolean() })),
});

export const tableMark = z.object({ table: z.string(), columns: z.array(z.string()).min(1) });

/** The hash is of every byte before this line, uncompressed. */
export const endMark = z.object({ end: z.literal(true), sha256: z.string() });

export type Header = z.infer<typeof header>;
export type TableMark = z.infer<typeof tableMark>;

/** Each row is a JSON array of texts and nulls. Only PostgreSQL ever parses one. */
export type Part = { header: Header } | TableMark | { rows: string[] };

/** How many rows each table has. */
export type Counts = Map<string, number>;
