import { chart, dots, line, rules } from '../common/chart.js';
import { hue, ink } from '../common/colours.js';
import { clamp, extent, known, pluck, spaced, sum } from '../common/data.js';
import { figure } from '../common/figure.js';
import { counted, number, percent } from '../common/format.js';
import { contoursOf } from './contours.js';
import { links, quantileCurve, quantilesOfRow } from './density.js';

const contourMasses = [0.5, 0.9, 0.99];
const contourColours = ['#123f68', hue.blue, '#8db8dc'];
const mostPairs = 6;
const mostGridPoints = 1500;

// A hyperparameter's axis, and its marginal as a curve between values and normal scores.
function gridAxis({ tables }, name, rows) {
  const [low, high] = extent(pluck(rows, name));
  const isBounded = /\.(phi|rho|gamma|probability|correlation|partial)/.test(name) && low >= -1 && high <= 1;
  const link = isBounded
    ? low >= 0
      ? links.logit
      : { to: Math.atanh, from: Math.tanh }
    : low > 0
      ? links.log
      : links.identity;
  const pairs = tables.densities?.filter((point) => point.name === name).map(({ probit, x }) => [probit, x]);
  const marginal = quantileCurve(
    pairs?.length ? pairs : quantilesOfRow(tables.parameters.find((row) => row.name === name)),
    link,
  );
  // Only a long upper tail calls for a log scale, on which an sd that may well be 0 would trail off without end.
  return { title: name, log: link === links.log && high > 10 * marginal?.quantile(0), grid: false, marginal };
}

function gridTip(names, row) {
  const pairs = [...names.map((name) => [name, number(row[name])]), ['Weight', number(row.weight)]];
  return () => ({ heading: 'Point of the grid', pairs });
}

function profileFigure(fit, name, rows, caption) {
  const top = extent(pluck(rows, 'log_density'))[1];
  const points = rows
    .map((row) => ({ x: row[name], y: row.log_density - top, tip: gridTip([name], row) }))
    .sort((a, b) => a.x - b.x);
  return figure(
    `Grid over ${name}`,
    `${caption}.`,
    chart(() => ({
      x: gridAxis(fit, name, rows),
      y: { title: 'Log density, from its peak' },
      marks: [
        line(
          points.map(({ x, y }) => ({ x, y })),
          { stroke: hue.paleBlue },
        ),
        dots(points),
      ],
    })),
  );
}

// Kernels must be wide enough to hide the grid: both when few points have weight, and when they lie in distant rows.
function bandwidthFor(scores) {
  const effective = sum(pluck(scores, 'weight')) ** 2 / sum(scores.map(({ weight }) => weight ** 2));
  const gaps = ['x', 'y'].flatMap((name) => {
    const central = pluck(scores, name)
      .filter((score) => Math.abs(score) < 2.5)
      .sort((a, b) => a - b);
    return central.slice(1).map((score, k) => score - central[k]);
  });
  return clamp(Math.max(2 / Math.sqrt(effective), ...gaps.map((gap) => gap / 2)), 0.45, 0.8);
}

// The weights are smoothed on normal scores, where the posterior is roundest and the contours keep its margins.
function gridContours(points, first, second) {
  const scores = points
    .map(({ x, y, weight }) => ({ x: first.score(x), y: second.score(y), weight }))
    .filter(({ x, y }) => known(x + y))
    .map(({ x, y, weight }) => ({ x: clamp(x, -5, 5), y: clamp(y, -5, 5), weight }));
  const toValues = ({ x, y, x2, y2 }) => ({
    x: first.quantile(x),
    y: second.quantile(y),
    x2: first.quantile(x2),
    y2: second.quantile(y2),
  });
  return contoursOf(scores, contourMasses, bandwidthFor(scores)).map((segments) => segments.map(toValues));
}

function pairFigure(fit, names, rows, caption) {
  const [x, y] = names.map((name) => gridAxis(fit, name, rows));
  const heaviest = [...rows].sort((a, b) => b.weight - a.weight).slice(0, mostGridPoints);
  const points = heaviest.map((row) => ({
    x: row[names[0]],
    y: row[names[1]],
    weight: row.weight,
    tip: gridTip(names, row),
  }));
  const contours = () => (x.marginal && y.marginal ? gridContours(points, x.marginal, y.marginal) : []);
  return figure(
    `Grid over ${names[0]} and ${names[1]}`,
    `${caption}, with contours smoothed from their weights.`,
    chart(() => ({
      x,
      y,
      height: 230,
      legend: contourMasses.map((mass, k) => ({
        label: percent(mass) + (k === 0 ? ' of the mass' : ''),
        colour: contourColours[k],
      })),
      marks: [
        dots(points, { fill: ink.grey, size: points.length > 300 ? 6 : 14 }),
        contours().map((segments, k) => rules(segments, { stroke: contourColours[k], strokeCap: 'round' })),
      ],
    })),
  );
}

/** The points over which the nested fit integrated: a profile for one hyperparameter, or a figure for each pair. */
export function gridFigures(fit) {
  const rows = (fit.tables.grid ?? []).filter((row) => row.weight > 0);
  const varies = (name) => rows.some((row) => row[name] !== rows[0][name]);
  const names = pluck(fit.tables.parameters ?? [], 'name').filter(varies);
  const caption = `The ${counted(rows.length, 'point')} of the grid`;
  if (names.length === 1) return [profileFigure(fit, names[0], spaced(rows, mostGridPoints), caption)];
  const pairs = names.flatMap((second, k) => names.slice(0, k).map((first) => [first, second]));
  return pairs.slice(0, mostPairs).map((pair) => pairFigure(fit, pair, rows, caption));
}
