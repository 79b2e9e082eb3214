import type { JSX } from 'preact';
import { useChart } from '../chart-loading.ts';
import { NoMatch, Status } from '../components/status.tsx';
import { counted } from '../format.ts';
import { localZone } from '../intervals.ts';
import type { Filter, ViewProps } from '../view.ts';
import { type Activity, loadActivity } from './activity.ts';
import { Bars } from './bars.tsx';
import { Choice, chosen } from './choice.tsx';
import { Panel } from './panel.tsx';
import { DAYS, MONTHS, type Period, WEEKS } from './periods.ts';

const PERIODS = [DAYS, WEEKS, MONTHS];

function noteOn({ bars, omits }: Activity, period: Period, { from, to }: Filter): string {
  const cut = from || to ? ', as far as the range covers it' : '';
  const meaning = `Distinct authors in each ${period.name}${cut}, in ${localZone()} time.`;
  if (!omits.earlier && !omits.later) return meaning;
  const sides = [omits.earlier && 'earlier', omits.later && 'later'].filter(Boolean).join(' and ');
  return `${meaning} It shows only ${counted(bars.length, period.name)}: choose a time range for ${sides} ones.`;
}

export function ActivePeople(chart: ViewProps): JSX.Element {
  const { view, navigate, filter } = chart;
  const period = chosen(PERIODS, view.active, WEEKS);
  const loaded = useChart((ask) => loadActivity(ask, filter, period), [filter, period]);
  const activity = loaded.data;
  return (
    <Panel
      title="Active people"
      class="active-people"
      query={activity?.query}
      controls={
        <Choice label="Period" options={PERIODS} current={period} onPick={(active) => navigate({ active })} />
      }
    >
      <div class="panel-body" aria-busy={loaded.loading}>
        {activity && <Bars chart={chart} bars={activity.bars} period={period} />}
        {activity && <p class="caption">{noteOn(activity, period, filter)}</p>}
        {!activity && !loaded.loading && !loaded.error && <NoMatch />}
        <Status of={loaded} />
      </div>
    </Panel>
  );
}
