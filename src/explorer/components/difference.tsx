import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Change } from '../../event/changes.ts';
import { REDACTED } from '../../event/redaction/secrecy.ts';
import { canonicalJson } from '../../formats/json.ts';
import { counted } from '../format.ts';

const CHANGES_AT_ONCE = 50;
const BRIEF_CHARACTERS = 60;
const PATH_CHARACTERS = 300;

/** Keeps both ends, since the paths under one long key differ only at their end. */
function shortened(text: string, length: number): string {
  if (text.length <= length) return text;
  return `${text.slice(0, length / 2)}…${text.slice(-length / 2)}`.toWellFormed();
}

/** As JSON, so that `"5"` differs from `5`, and `"null"` from `null`. */
function Value({ value, length = Infinity }: { value: unknown; length?: number }): JSX.Element {
  const mark = <span class="redacted">redacted</span>;
  if (value === REDACTED) return mark;
  const [first, ...rest] = shortened(canonicalJson(value), length).split(REDACTED);
  return (
    <bdi>
      {first}
      {rest.map((text) => (
        <>
          {mark}
          {text}
        </>
      ))}
    </bdi>
  );
}

function Path({ path, length }: { path: string; length: number }): JSX.Element {
  return path ? <bdi>{shortened(path, length)}</bdi> : <i>value</i>;
}

function note({ kind, before, after, redacted }: Change): string {
  if (kind !== 'CHANGED') return kind.toLowerCase();
  return redacted && canonicalJson(before) === canonicalJson(after) ? 'may have changed' : '';
}

export function Difference({ changes }: { changes: Change[] }): JSX.Element {
  const [shown, setShown] = useState(CHANGES_AT_ONCE);
  const left = changes.length - shown;
  return (
    <>
      <dl class="difference">
        {changes.slice(0, shown).map((change, index) => (
          <div key={index}>
            <dt>
              <Path path={change.path} length={PATH_CHARACTERS} /> <span class="note">{note(change)}</span>
            </dt>
            <dd>
              {change.kind !== 'ADDED' && (
                <del>
                  <Value value={change.before} />
                </del>
              )}
              {change.kind !== 'REMOVED' && (
                <ins>
                  <Value value={change.after} />
                </ins>
              )}
            </dd>
          </div>
        ))}
      </dl>
      {left > 0 && (
        <button type="button" class="more" onClick={() => setShown(shown + CHANGES_AT_ONCE)}>
          Show more ({counted(left, 'change')} left)
        </button>
      )}
    </>
  );
}

/** A line for each of the first few changes, out of `count`. */
export function BriefChanges({ changes, count }: { changes: Change[]; count: number }): JSX.Element | null {
  if (count === 0) return null;
  return (
    <ul class="brief">
      {changes.map((change, index) => (
        <li key={index}>
          <Path path={change.path} length={BRIEF_CHARACTERS} />{' '}
          {change.kind !== 'ADDED' && (
            <del>
              <Value value={change.before} length={BRIEF_CHARACTERS} />
            </del>
          )}
          {change.kind === 'CHANGED' && ' → '}
          {change.kind !== 'REMOVED' && (
            <ins>
              <Value value={change.after} length={BRIEF_CHARACTERS} />
            </ins>
          )}{' '}
          <span class="note">{note(change)}</span>
        </li>
      ))}
      {count > changes.length && <li class="note">and {counted(count - changes.length, 'more change')}</li>}
    </ul>
  );
}
