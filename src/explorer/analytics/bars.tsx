import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { counted, people } from '../format.ts';
import type { ViewProps } from '../view.ts';
import type { Bar } from './activity.ts';
import { useArrowKeys } from './arrow-keys.ts';
import { datesWithin, EventsLink } from './events-link.tsx';
import { labelOf, nameOf, type Period } from './periods.ts';

const MAX_LABELS = 6;

/** A round number at or above `most`, whose half is whole too. */
function topOfScale(most: number): number {
  const step = Math.max(2, 10 ** Math.floor(Math.log10(most)));
  return Math.max(step, Math.ceil(most / step) * step);
}

export function Bars({
  chart,
  bars,
  period,
}: {
  chart: ViewProps;
  bars: Bar[];
  period: Period;
}): JSX.Element {
  const holder = useArrowKeys<HTMLDivElement>();
  const [pointedAt, setPointedAt] = useState<Bar>();
  const top = topOfScale(Math.max(...bars.map(({ authors }) => authors)));
  const labelEvery = Math.ceil(bars.length / MAX_LABELS);
  // A label needs the width of that many bars.
  const labelled = bars.filter((_, index) => index % labelEvery === 0 && index + labelEvery <= bars.length);
  const read = pointedAt ?? bars.at(-1);
  return (
    <>
      {read && (
        <p class="reading">
          <strong>{people(read.authors)}</strong>
          <span class="muted">
            {nameOf(period, read.start)} · {counted(read.count, 'event')}
          </span>
        </p>
      )}
      <div class="bar-chart" style={{ '--bars': bars.length, '--label-every': labelEvery }}>
        <div class="ticks number" aria-hidden="true">
          {[top, top / 2, 0].map((tick) => (
            <span key={tick}>{tick.toLocaleString()}</span>
          ))}
        </div>
        <div class="bars" ref={holder} onPointerLeave={() => setPointedAt(undefined)}>
          {bars.map((bar) => (
            <EventsLink
              key={bar.start}
              class="bar"
              chart={chart}
              to={datesWithin(chart.filter, bar.start, bar.end)}
              aria-label={`${nameOf(period, bar.start)}: ${people(bar.authors)}, ${counted(bar.count, 'event')}`}
              onPointerEnter={() => setPointedAt(bar)}
              onFocus={() => setPointedAt(bar)}
            >
              {bar.authors > 0 && <span style={{ height: `${(100 * bar.authors) / top}%` }} />}
            </EventsLink>
          ))}
        </div>
        <div class="dates" aria-hidden="true">
          {labelled.map(({ start }) => (
            <span key={start}>{labelOf(period, start)}</span>
          ))}
        </div>
      </div>
    </>
  );
}
