import type { JSX } from 'preact';
import type { EventRow } from '../api.ts';
import { counted, localTime } from '../format.ts';

export function ActionBadge({ action }: { action: string }): JSX.Element {
  return (
    <span class="badge" data-action={action}>
      {action.toLowerCase()}
    </span>
  );
}

function moveFocus(event: KeyboardEvent & { currentTarget: HTMLElement }): void {
  const row = event.currentTarget;
  const isDown = event.key === 'ArrowDown' || event.key === 'j';
  if (!isDown && event.key !== 'ArrowUp' && event.key !== 'k') return;
  event.preventDefault();
  (isDown ? row.nextElementSibling : row.previousElementSibling)?.querySelector('button')?.focus();
}

export function EventTable({
  rows,
  fresh,
  onOpen,
}: {
  rows: EventRow[];
  fresh: Set<string>;
  onOpen(id: string): void;
}): JSX.Element {
  return (
    <table class="events">
      <thead>
        <tr>
          <th class="when">Time ({Intl.DateTimeFormat().resolvedOptions().timeZone})</th>
          <th>Author</th>
          <th class="what">Action</th>
          <th class="object">Object</th>
          <th>Organization / group</th>
          <th class="how">Mechanism</th>
        </tr>
      </thead>
      <tbody>
        {rows.map(
          ({ id, date, author, action, object, objectId, organization, group, mechanism, findings }) => (
            <tr
              key={id}
              class={fresh.has(id) ? 'fresh' : undefined}
              onClick={() => onOpen(id)}
              onKeyDown={moveFocus}
            >
              <td class="when">
                <button type="button" class="plain number" title={date}>
                  {localTime(date)}
                </button>
              </td>
              <td class="who" title={author}>
                <bdi>{author}</bdi>
              </td>
              <td class="what">
                <ActionBadge action={action} />
              </td>
              <td class="object" title={`${object} ${objectId}`}>
                {findings.length > 0 && (
                  <span
                    class="flag"
                    role="img"
                    aria-label={counted(findings.length, 'finding')}
                    title={findings.map(({ code }) => code).join(', ')}
                  >
                    !
                  </span>
                )}
                <bdi>{object}</bdi> <bdi class="muted">{objectId}</bdi>
              </td>
              <td class="where muted">
                <bdi>{[organization, group].filter(Boolean).join(' / ')}</bdi>
              </td>
              <td class="how muted">{mechanism.toLowerCase()}</td>
            </tr>
          ),
        )}
      </tbody>
    </table>
  );
}
