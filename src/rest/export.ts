import { stringify } from 'csv-stringify/sync';
import { z } from 'zod';
import type { StoredEvent } from '../event/event.ts';
import { guardCell } from '../formats/csv.ts';
import { type Exchange, sendStream } from '../http/exchange.ts';
import type { Services } from '../http/services.ts';
import { eventFilter, instant } from '../query/filter.ts';
import { readQuery } from './query-string.ts';
import { toWire, WIRE_KEYS } from './wire.ts';

// Strict, because a mistyped parameter would silently export more than was meant.
export const exportQuery = z.strictObject({
  format: z
    .enum(['ndjson', 'csv'], 'must be ndjson or csv')
    .default('ndjson')
    .describe('The format of the file.'),
  search: eventFilter.shape.search.describe(
    'Only matches of this search, such as `action:delete date:>-7d`.',
  ),
  from: instant.optional().describe('Only events at or after this date.'),
  to: instant.optional().describe('Only events before this date.'),
  system: z
    .stringbool('must be true or false')
    .meta({ type: ['boolean', 'string'] })
    .optional()
    .describe("`true` for the service's own events instead."),
});

function toCell(value: unknown): string {
  if (value === null) return '';
  return guardCell(typeof value === 'string' ? value : JSON.stringify(value));
}

/** Cells with a semicolon or tab are quoted too, or a spreadsheet that splits on those could find a formula. */
function toCsv(rows: unknown[][]): string {
  return stringify(
    rows.map((row) => row.map(toCell)),
    { record_delimiter: 'windows', quoted_match: /[;\t\r\n]|^\s|\s$/ },
  );
}

const FORMATS = {
  ndjson: {
    type: 'application/x-ndjson',
    header: '',
    write: (events: StoredEvent[]): string =>
      events.map((event) => `${JSON.stringify(toWire(event))}\n`).join(''),
  },
  csv: {
    type: 'text/csv; charset=utf-8',
    header: toCsv([WIRE_KEYS]),
    write: (events: StoredEvent[]): string => toCsv(events.map((event) => Object.values(toWire(event)))),
  },
};

export async function getExport({ reader }: Services, exchange: Exchange): Promise<void> {
  const caller = await exchange.identify();
  const { format, ...filter } = readQuery(exchange, exportQuery);
  const chunks = await reader.export(caller, filter, format);
  const { type, header, write } = FORMATS[format];
  async function* text(): AsyncGenerator<string> {
    yield header;
    for await (const events of chunks) yield write(events);
  }
  const headers = { 'content-type': type, 'content-disposition': `attachment; filename="events.${format}"` };
  await sendStream(exchange.response, headers, text());
}
