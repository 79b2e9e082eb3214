import { Refusal } from '../errors.ts';
import { type Caller, requireRole } from '../event/caller.ts';
import { isObject } from '../formats/json.ts';
import { BadBody, parseBody, readText } from '../http/body.ts';
import { type Exchange, problemOf, sendJson } from '../http/exchange.ts';
import type { Services } from '../http/services.ts';
import { checkBatchSize, type Submission } from '../ingest/recorder.ts';
import { LIMITS } from '../limits.ts';
import type { Outcome } from '../log/append.ts';
import { applyReturnPreference } from './prefer.ts';
import { fromWire, toWire } from './wire.ts';

function submit(sent: unknown): Submission {
  return { sent, input: fromWire(sent) };
}

/** Reads a writer's body with `parse`. One that cannot be read is kept as a rejection. */
async function readOrKeep<Parsed>(
  { rejections }: Services,
  { request }: Exchange,
  caller: Caller,
  maxBytes: number,
  parse: (text: string) => Parsed,
): Promise<Parsed> {
  requireRole(caller, 'WRITER', 'record events');
  let text = '';
  try {
    text = await readText(request, maxBytes);
    return parse(text);
  } catch (error) {
    if (error instanceof Refusal) {
      const seen = error instanceof BadBody ? error : { text, partial: false };
      await rejections.keep(caller, [{ reason: error.message, sent: seen.text, partial: seen.partial }]);
    }
    throw error;
  }
}

export async function postEvent(services: Services, exchange: Exchange): Promise<void> {
  const caller = await exchange.identify({ allowAnonymous: exchange.path === '/event' });
  const sent = await readOrKeep(services, exchange, caller, LIMITS.eventBodyBytes, parseBody);
  const { event, created } = await services.recorder.recordOne(caller, submit(sent));
  sendJson(exchange.response, created ? 201 : 200, toWire(event));
}

export async function postEvents(services: Services, exchange: Exchange): Promise<void> {
  const caller = await exchange.identify({ maxBodyBytes: LIMITS.batchBodyBytes });
  const submissions = await readOrKeep(services, exchange, caller, LIMITS.batchBodyBytes, parseBatch);
  const outcomes = await services.recorder.record(caller, submissions);
  const minimal = applyReturnPreference(exchange) === 'minimal';
  const results = outcomes.map((outcome) => resultOf(outcome, minimal));
  sendJson(exchange.response, 200, results);
}

function resultOf(outcome: Outcome, minimal: boolean): object {
  if (outcome instanceof Refusal) return { error: { ...problemOf(outcome), message: outcome.message } };
  const { event, created } = outcome;
  if (!minimal) return { event: toWire(event) };
  return { event: { id: event.id, position: event.position, findings: event.findings }, created };
}

/** An array, nothing at all, or a lone event that is spread over lines. */
function isOneDocument(text: string): boolean {
  const [firstLine = ''] = text.trimStart().split('\n', 1);
  return firstLine === '' || firstLine.startsWith('[') || firstLine.trimEnd() === '{';
}

/** A JSON array, or NDJSON, in which a broken line fails alone. The content type is not trusted to say. */
function parseBatch(text: string): Submission[] {
  if (isOneDocument(text)) {
    const sent = parseBody(text);
    const items: unknown[] = Array.isArray(sent) ? sent : [sent];
    checkBatchSize(items.length);
    return items.map(submit);
  }
  const lines = text.split('\n').filter((line) => line.trim());
  checkBatchSize(lines.length);
  const submissions = lines.map((line) => {
    try {
      return submit(parseBody(line));
    } catch (error) {
      if (error instanceof BadBody) return { sent: line, input: error };
      throw error;
    }
  });
  // With no line that is an event, it is the body as a whole that cannot be read.
  return submissions.some(({ sent }) => isObject(sent)) ? submissions : [submit(parseBody(text))];
}
