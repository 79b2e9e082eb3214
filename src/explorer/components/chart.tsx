import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import uPlot from 'uplot';
import { localTime } from '../format.ts';
import { ACTIONS, type Histogram } from '../summary.ts';

const HEIGHT = 170;
const LABEL_LENGTH: Record<string, number> = { YEAR: 4, MONTH: 7, WEEK: 10, DAY: 10 };

/** Running totals, tallest first, so that each bar is painted over the one that it is part of. */
function stack(counts: number[][]): number[][] {
  const upTo = (layer: number, bucket: number): number =>
    counts.slice(0, layer + 1).reduce((sum, row) => sum + (row[bucket] ?? 0), 0);
  return counts.map((row, layer) => [...row.map((_, bucket) => upTo(layer, bucket)), 0]).reverse();
}

/** uPlot's own dragging takes a mouse only; pointer events take a finger too. */
function onDrag(plot: uPlot, done: (left: number, right: number) => void): void {
  const { over } = plot;
  let start: number | undefined;
  const select = (left: number, width: number): void =>
    plot.setSelect({ left, width, top: 0, height: over.clientHeight }, false);
  function end(event: PointerEvent): void {
    const { left, width } = plot.select;
    start = undefined;
    select(0, 0);
    if (event.type === 'pointerup' && width > 4) done(left, left + width);
  }
  over.onpointerdown = ({ offsetX, pointerId }) => {
    start = offsetX;
    over.setPointerCapture(pointerId);
  };
  over.onpointermove = ({ offsetX }) => {
    const x = Math.max(0, Math.min(offsetX, over.clientWidth));
    if (start !== undefined) select(Math.min(start, x), Math.abs(x - start));
  };
  over.onpointerup = end;
  over.onpointercancel = end;
}

export function Chart({
  histogram,
  theme,
  onZoom,
}: {
  histogram: Histogram;
  theme: string;
  onZoom(from: number, to: number): void;
}): JSX.Element {
  const holder = useRef<HTMLDivElement>(null);
  const [hovered, setHovered] = useState<number>();
  const { edges, counts, interval } = histogram;

  useLayoutEffect(() => {
    const element = holder.current;
    if (!element) return;
    const colour = (name: string): string =>
      getComputedStyle(element).getPropertyValue(`--${name.toLowerCase()}`);
    const bucketAt = (plot: uPlot, left: number): number =>
      Math.min(
        edges.length - 2,
        Math.max(
          0,
          edges.findLastIndex((edge) => edge <= plot.posToVal(left, 'x')),
        ),
      );
    const axis = { stroke: colour('muted'), font: '12px system-ui, sans-serif', ticks: { show: false } };
    const compact = new Intl.NumberFormat(undefined, { notation: 'compact' });
    const paths = uPlot.paths.bars?.({ align: 1, size: [0.86, Infinity] });
    const options: uPlot.Options = {
      width: element.clientWidth,
      height: HEIGHT,
      ms: 1,
      legend: { show: false },
      cursor: { y: false, points: { show: false }, bind: { mousedown: () => null } },
      scales: { y: { range: (_plot, _min, max) => [0, Math.max(max, 1) * 1.05] } },
      axes: [
        { ...axis, size: 42, space: 70, grid: { show: false } },
        {
          ...axis,
          size: 42,
          grid: { stroke: colour('line'), width: 1 },
          incrs: [1, 10, 100, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8].flatMap((step) => [step, step * 2, step * 5]),
          values: (_plot, ticks) => ticks.map((tick) => compact.format(tick)),
        },
      ],
      series: [
        {},
        ...ACTIONS.toReversed().map((action) => ({
          fill: colour(action),
          width: 0,
          paths,
          points: { show: false },
        })),
      ],
      hooks: {
        setCursor: [
          (plot) =>
            setHovered((plot.cursor.left ?? -1) < 0 ? undefined : bucketAt(plot, plot.cursor.left ?? 0)),
        ],
      },
    };
    const plot = new uPlot(options, [edges, ...stack(counts)], element);
    onDrag(plot, (left, right) => {
      const [from, to] = [edges[bucketAt(plot, left)], edges[bucketAt(plot, right) + 1]];
      if (from !== undefined && to !== undefined) onZoom(from, to);
    });
    const resizer = new ResizeObserver(() => plot.setSize({ width: element.clientWidth, height: HEIGHT }));
    resizer.observe(element);
    return () => {
      resizer.disconnect();
      plot.destroy();
    };
  }, [histogram, theme]);

  const start = hovered === undefined ? undefined : edges[hovered];
  return (
    <div class="chart">
      <div
        ref={holder}
        role="img"
        aria-label="Histogram of events over time. Choose Custom range to zoom by keyboard."
      />
      {start !== undefined && (
        <p class="tip">
          <strong>{localTime(start).slice(0, LABEL_LENGTH[interval] ?? 16)}</strong>
          {ACTIONS.map((action, layer) => (
            <span key={action} class="legend" data-action={action}>
              {counts[layer]?.[hovered ?? 0]?.toLocaleString()}
            </span>
          ))}
        </p>
      )}
    </div>
  );
}
