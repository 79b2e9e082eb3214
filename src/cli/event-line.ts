import type { StoredEvent } from '../event/event.ts';
import { printable } from '../formats/terminal.ts';

/** An event for a person at a terminal, with one more line for each finding. */
export function describeEvent({
  position,
  date,
  author,
  action,
  object,
  objectId,
  mechanism,
  outcome,
  findings,
}: StoredEvent): string {
  const act = `#${position} ${date} ${author} ${action} ${object} ${objectId} via ${mechanism}`;
  const summary = outcome ? `${act}: ${outcome}` : act;
  const codes = [...new Set(findings.map(({ code }) => code))];
  const advice = findings.map(({ code, path, message }) => `    ${code} at ${path}: ${message}`);
  const headline = codes.length > 0 ? `${summary} [${codes.join(', ')}]` : summary;
  return [headline, ...advice].map(printable).join('\n');
}
