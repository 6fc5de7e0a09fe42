import { chart, dots, line, rules } from '../common/chart.js';
import { hue, ink } from '../common/colours.js';
import { clamp, distinct, extent, known, pluck, sequence, spaced } from '../common/data.js';
import { figure } from '../common/figure.js';
import { brief, counted, number, percent } from '../common/format.js';
import { contoursOf } from './contours.js';
import { links } from './density.js';

const contourMasses = [0.5, 0.9, 0.99];
const contourColours = ['#123f68', hue.blue, '#8db8dc'];
const mostPairs = 6;
const mostGridPoints = 1500;

// A hyperparameter is drawn on the scale that takes its range to the whole line, where its posterior is roundest.
function gridAxis(name, values) {
  const [low, high] = extent(values);
  const isShare = /\.(phi|rho|gamma|probability|correlation)\b/.test(name) && low > -1 && high < 1;
  const link = isShare ? (low > 0 ? links.logit : { to: Math.atanh, from: Math.tanh }) : low > 0 ? links.log : links.identity;
  const [from, to] = [link.to(low), link.to(high)];
  // The shortest decimal that lies near each of five evenly spaced places.
  const roundedNear = (at) => sequence(15)
    .map((k) => Number(link.from(at).toPrecision(k + 1)))
    .find((value) => Math.abs(link.to(value) - at) < (to - from) / 12);
  const ticks = distinct(sequence(5).map((k) => roundedNear(from + ((k + 0.5) / 5) * (to - from))))
    .filter(known)
    .map((value) => ({ at: link.to(value), label: brief(value, 15) }));
  return { title: name, ticks, place: link.to, grid: false };
}

function gridTip(names, row) {
  const pairs = [...names.map((name) => [name, number(row[name])]), ['Weight', number(row.weight)]];
  return () => ({ heading: 'Point of the grid', pairs });
}

function profileFigure(name, rows, caption) {
  const axis = gridAxis(name, pluck(rows, name));
  const top = extent(pluck(rows, 'log_density'))[1];
  const points = rows
    .map((row) => ({ x: axis.place(row[name]), y: row.log_density - top, tip: gridTip([name], row) }))
    .sort((a, b) => a.x - b.x);
  return figure(`Grid over ${name}`, `${caption}.`, chart(() => ({
    x: axis,
    y: { title: 'Log density, from its peak' },
    marks: [line(points.map(({ x, y }) => ({ x, y })), { stroke: hue.paleBlue }), dots(points)],
  })));
}

function pairFigure(names, rows, caption) {
  const [x, y] = names.map((name) => gridAxis(name, pluck(rows, name)));
  const heaviest = [...rows].sort((a, b) => b.weight - a.weight).slice(0, mostGridPoints);
  const points = heaviest.map((row) => ({ x: x.place(row[names[0]]), y: y.place(row[names[1]]), weight: row.weight, tip: gridTip(names, row) }));
  const weighted = points.filter((point) => point.weight > 0);
  // Few points with any weight means a coarse grid, which needs wide kernels.
  const effective = 1 / weighted.reduce((total, point) => total + point.weight ** 2, 0);
  const bandwidth = clamp(2 / Math.sqrt(effective), 0.35, 0.8);
  return figure(`Grid over ${names[0]} and ${names[1]}`, `${caption}, and contours smoothed from their weights.`, chart(() => ({
    x, y,
    height: 240,
    legend: contourMasses.map((mass, k) => ({ label: `${percent(mass)} of the mass`, colour: contourColours[k] })),
    marks: [
      dots(points, { fill: ink.grey, size: points.length > 300 ? 6 : 14 }),
      contoursOf(weighted, contourMasses, bandwidth).map((segments, k) => rules(segments, { stroke: contourColours[k], strokeCap: 'round' })),
    ],
  })));
}

/** Where the nested fit evaluated the hyperparameters: a profile for one, and otherwise a figure for each pair. */
export function gridFigures({ tables }) {
  const rows = tables.grid ?? [];
  const varies = (name) => rows.some((row) => row[name] !== rows[0][name]);
  const names = pluck(tables.parameters ?? [], 'name').filter(varies);
  const caption = `The ${counted(rows.length, 'point')} at which the model was evaluated`;
  if (names.length === 1) return [profileFigure(names[0], spaced(rows, mostGridPoints), caption)];
  const pairs = names.flatMap((second, k) => names.slice(0, k).map((first) => [first, second]));
  return pairs.slice(0, mostPairs).map((pair) => pairFigure(pair, rows, caption));
}
