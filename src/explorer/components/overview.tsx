import type { JSX } from 'preact';
import type { Stat } from '../api.ts';
import { counted } from '../format.ts';
import { ACTIONS } from '../histogram.ts';
import type { Loaded } from '../loading.ts';
import type { Summary } from '../summary.ts';
import { type Navigate, term } from '../view.ts';
import { OutcomeBadge } from './badges.tsx';
import { Chart } from './chart.tsx';
import { Status } from './status.tsx';

type Pick = (term: string) => void;

function TopList({ field, stats, onPick }: { field: string; stats: Stat[]; onPick: Pick }): JSX.Element {
  return (
    <section class="card top-list" aria-label={`Top ${field}s`}>
      <h2>Top {field}s</h2>
      {stats.map(({ keys: [key], count }) => (
        <button
          key={key}
          type="button"
          title={key ?? ''}
          style={{ '--share': `${(100 * count) / (stats[0]?.count ?? 1)}%` }}
          onClick={() => onPick(term(field, key ?? ''))}
        >
          <bdi>{key}</bdi>
          <span class="number">{count.toLocaleString()}</span>
        </button>
      ))}
    </section>
  );
}

/** In a fixed order, with the worst first. Null is for the events that have none. */
const OUTCOMES = ['DENIED', 'FAILURE', 'SUCCESS', null];

function Outcomes({ stats, onPick }: { stats: Stat[]; onPick: Pick }): JSX.Element {
  const most = Math.max(...stats.map(({ count }) => count));
  return (
    <section class="card top-list outcomes" aria-label="Outcomes">
      <h2>Outcomes</h2>
      {OUTCOMES.map((outcome) => {
        const count = stats.find(({ keys: [key] }) => key === outcome)?.count;
        if (!count) return null;
        return (
          <button
            key={outcome}
            type="button"
            style={{ '--share': `${(100 * count) / most}%` }}
            onClick={() => onPick(outcome ? term('outcome', outcome.toLowerCase()) : '-outcome:*')}
          >
            {outcome ? <OutcomeBadge outcome={outcome} /> : <span class="muted">not recorded</span>}
            <span class="number">{count.toLocaleString()}</span>
          </button>
        );
      })}
    </section>
  );
}

export function Overview({
  summary,
  theme,
  navigate,
  onPick,
}: {
  summary: Loaded<Summary | undefined>;
  theme: string;
  navigate: Navigate;
  onPick: Pick;
}): JSX.Element {
  const { data } = summary;
  const zoom = (from: number, to: number): void =>
    navigate({ range: '', from: new Date(from).toISOString(), to: new Date(to).toISOString() });
  return (
    <div class="overview" aria-busy={summary.loading}>
      <section class="card histogram" aria-label="Events over time">
        {data && (
          <>
            <div class="card-head">
              <h2>{counted(data.total?.count ?? 0, 'event')}</h2>
              <span class="muted">
                by {counted(data.total?.authors ?? 0, 'author')}, per {data.histogram.interval.toLowerCase()}.
                Drag to zoom.
              </span>
              <div class="actions">
                {ACTIONS.map((action) => (
                  <button
                    key={action}
                    type="button"
                    class="plain legend"
                    data-action={action}
                    onClick={() => onPick(`action:${action.toLowerCase()}`)}
                  >
                    {action.toLowerCase()}
                  </button>
                ))}
              </div>
            </div>
            <Chart histogram={data.histogram} theme={theme} onZoom={zoom} />
          </>
        )}
        <Status of={summary} />
      </section>
      {data && (
        <>
          <TopList field="author" stats={data.authors} onPick={onPick} />
          <TopList field="object" stats={data.objects} onPick={onPick} />
          <TopList field="mechanism" stats={data.mechanisms} onPick={onPick} />
          <Outcomes stats={data.outcomes} onPick={onPick} />
        </>
      )}
    </div>
  );
}
