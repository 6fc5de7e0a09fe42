import { chart, dots, guide, rules } from '../common/chart.js';
import { hue, ink } from '../common/colours.js';
import { clamp, extent, known, pluck, spaced } from '../common/data.js';
import { figure } from '../common/figure.js';
import { amount, brief, hasInterval } from '../common/format.js';

const mostIntervals = 600;

/** 1 if a row's whole interval lies above `reference`, −1 if below, and otherwise 0. */
export function sideOf(row, reference) {
  if (!hasInterval(row) || !known(reference)) return 0;
  return (row.hpd_low > reference) - (row.hpd_high < reference);
}

/** Rows with their intervals, from the lowest mean to the highest. `nameOf`, `tipOf` and `open` take a row. */
export function caterpillar(title, rows, { axis, reference, intervalName, nameOf, tipOf, open }) {
  const ranked = rows
    .filter((row) => known(row.mean))
    .sort((a, b) => a.mean - b.mean)
    .map((row, k) => ({ row, rank: k + 1 }));
  if (ranked.length < 2) return null;
  const shown = spaced(ranked, mostIntervals);
  const point = ({ row, rank }) => ({
    x: rank,
    colour: [hue.blue, ink.grey, hue.red][sideOf(row, reference) + 1],
    tip: () => tipOf(row),
    ...(open && { open: () => open(row) }),
  });
  // An interval that reaches 0 has no lower end on a log scale.
  const floor = axis.log ? extent(pluck(rows, 'mean'))[0] / 20 : -Infinity;
  const ends = ({ row }) => (hasInterval(row) ? { y: Math.max(row.hpd_low, floor), y2: row.hpd_high } : { y: NaN });
  const sides = [
    ['Wholly above', hue.red],
    ['Spans', ink.grey],
    ['Wholly below', hue.blue],
  ];
  const hasSides = known(reference) && rows.some(hasInterval);
  const caption = [
    rows.some(hasInterval)
      ? `Each estimate with its ${intervalName}, from lowest to highest.`
      : 'From lowest to highest.',
    shown.length < ranked.length
      ? `Of ${amount(ranked.length)}, ${mostIntervals} at evenly spaced ranks are drawn.`
      : '',
  ].join(' ');

  return figure(
    title,
    caption,
    chart((width) => {
      const room = (width - 60) / shown.length;
      const names = {
        ticks: ranked.map(({ row, rank }) => ({ at: rank, label: nameOf(row) })),
        upright: true,
        everyLabel: true,
        labelLimit: 110,
      };
      return {
        x: { domain: [0.5, ranked.length + 0.5], ...(room >= 10.5 ? names : { title: 'Rank', whole: true }) },
        y: { ...axis, include: [reference] },
        height: 250,
        legend: hasSides ? sides.map(([words, colour]) => ({ label: `${words} ${brief(reference, 3)}`, colour })) : [],
        marks: [
          rules(
            shown.map((item) => ({ ...point(item), ...ends(item) })),
            { strokeWidth: clamp(room * 0.4, 0.7, 2.5), strokeOpacity: 0.7 },
          ),
          guide({ y: reference }),
          dots(
            shown.map((item) => ({ ...point(item), y: item.row.mean })),
            { size: clamp(room * 4, 6, 40) },
          ),
        ],
      };
    }),
  );
}
