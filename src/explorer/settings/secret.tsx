import type { JSX } from 'preact';
import { useId, useRef, useState } from 'preact/hooks';

export function Secret({ label, value }: { label: string; value: string }): JSX.Element {
  const id = useId();
  const input = useRef<HTMLInputElement>(null);
  const [outcome, setOutcome] = useState('');

  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(value);
      setOutcome('Copied.');
    } catch {
      // A page that is served over plain HTTP has no clipboard.
      input.current?.select();
      setOutcome('The browser would not copy it. It is selected, so copy it yourself.');
    }
  }

  return (
    <div class="field">
      <label for={id}>{label}</label>
      <div class="secret">
        <input id={id} ref={input} readOnly value={value} autocomplete="off" />
        <button type="button" aria-label={`Copy ${label}`} onClick={copy}>
          Copy
        </button>
      </div>
      <small role="status">{outcome}</small>
    </div>
  );
}
