import { chartFigure, dots, guide, line } from '../common/chart.js';
import { seriesColour } from '../common/colours.js';
import { clamp, extent, groupBy, known, pluck, pointsOf, sequence, spaced } from '../common/data.js';
import { gallery } from '../common/figure.js';
import { amount } from '../common/format.js';
import { choosing, section } from '../common/frame.js';
import { plainTable } from '../common/table.js';
import { autocorrelations, gewekeScore, splitRhat } from './diagnostics.js';

const fewestDraws = 40;

export const chainLegend = (labels) =>
  labels.slice(0, 8).map((label, k) => ({ label: `Chain ${label}`, colour: seriesColour(k) }));

/** How well the chains mixed, from chains.csv; empty if that does not say. */
export function mixingSentence({ chains = [] }) {
  const [rhat, size] = [extent(pluck(chains, 'rhat'))[1], extent(pluck(chains, 'ess_bulk'))[0]];
  if (!known(rhat) || !known(size)) return '';
  return `R-hat is at most ${rhat.toFixed(3)}, and each parameter has at least ${amount(Math.floor(size))} effective draws.`;
}

/** Each chain of `byChain`, a Map to rows with a `draw`, as a line of the column `name`. */
export function traceFigure(title, caption, byChain, name) {
  return chartFigure(title, caption, () => ({
    x: { title: 'Draw', tight: true },
    legend: chainLegend([...byChain.keys()]),
    marks: [...byChain.values()].map((rows, k) =>
      line(pointsOf(spaced(rows, 1000), 'draw', name), {
        stroke: seriesColour(k),
        strokeWidth: 0.7,
        strokeOpacity: 0.75,
      }),
    ),
  }));
}

// `stride` is the number of draws from one that the page holds to the next.
function autocorrelationFigure(name, chains, stride) {
  const lags = clamp(Math.floor(chains[0].length / 4), 1, 50);
  const curveOf = (chain) => autocorrelations(chain, lags).map((y, lag) => ({ x: lag * stride, y }));
  return chartFigure(`Autocorrelation of ${name}`, 'The sooner it falls to 0, the more each draw is worth.', () => ({
    x: { title: 'Lag', whole: true, tight: true },
    marks: [
      guide({ y: 0 }),
      chains.map((chain, k) => line(curveOf(chain), { stroke: seriesColour(k), strokeWidth: 1.25 })),
    ],
  }));
}

function gelmanFigure(name, chains, stride) {
  const shortest = Math.min(...pluck(chains, 'length'));
  const lengths = sequence(39)
    .map((k) => Math.round(((k + 2) * shortest) / 40))
    .filter((length) => length >= 8);
  const rhatAt = (length) => ({ x: length * stride, y: splitRhat(chains.map((chain) => chain.slice(0, length))) });
  const caption = 'Split R-hat of the draws so far. It should settle below the dashed 1.01.';
  return chartFigure(`Gelman plot of ${name}`, caption, () => ({
    x: { title: 'Draws in each chain', include: [0], tight: true },
    y: { title: 'R-hat', include: [1, 1.02] },
    marks: [guide({ y: 1.01 }), line(lengths.map(rhatAt))],
  }));
}

function gewekeFigure(name, chains, stride) {
  const scores = (chain) =>
    sequence(20)
      .map((k) => Math.floor((k * chain.length) / 38))
      .map((start) => ({ x: start * stride, y: gewekeScore(chain.slice(start)) }));
  const caption =
    'The start of each chain against its end, as more is discarded. Most points should lie between the dashed lines.';
  return chartFigure(`Geweke plot of ${name}`, caption, () => ({
    x: { title: 'Draws discarded' },
    y: { title: 'z', include: [-3, 3] },
    marks: [
      guide({ y: -1.96 }, { y: 1.96 }),
      chains.map((chain, k) => dots(scores(chain), { fill: seriesColour(k), size: 22 })),
    ],
  }));
}

/** Plots of the draws of one parameter at a time, starting with the one that mixes worst, and their diagnostics. */
export function chainsSection({ draws = [], chains: diagnostics }) {
  const byChain = groupBy(draws, 'chain');
  const varies = (name) => draws.some((row) => row[name] !== draws[0][name]);
  const names = Object.keys(draws[0] ?? {}).filter((name) => !['chain', 'draw'].includes(name) && varies(name));
  const ranked = (diagnostics ?? []).filter((row) => names.includes(row.name)).sort((a, b) => a.ess_bulk - b.ess_bulk);

  function figuresOf(name) {
    const long = [...byChain.values()].filter((rows) => rows.length >= fewestDraws);
    const chains = long.map((rows) => pluck(rows, name));
    const stride = long.length > 0 && long[0][1].draw - long[0][0].draw;
    return gallery(
      'large',
      traceFigure(`Trace of ${name}`, 'Chains that have mixed overlap, and show no drift.', byChain, name),
      long.length > 0 && [autocorrelationFigure, gelmanFigure, gewekeFigure].map((make) => make(name, chains, stride)),
    );
  }

  return section(
    'Chains',
    'Whether the sampler has explored the posterior. The parameter that mixes worst is shown first.',
    choosing('Parameter', names, figuresOf, ranked[0]?.name),
    plainTable(diagnostics),
  );
}
