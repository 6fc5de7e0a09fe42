import { libraries } from '../loader.js';
import { hue, ink, typeface } from './colours.js';
import { clamp, extent, known } from './data.js';
import { present } from './dom.js';
import { figure } from './figure.js';
import { brief } from './format.js';
import { showTooltip } from './tooltip.js';

// A small grammar over Vega. A mark's points hold any of x, x2, y, y2 and colour; `tip` makes a point's tooltip, and
// `open` is called when it is clicked. A style holds Vega's own properties.

const markOf = (type, defaults) => (points, style) => ({ type, points, style: { ...defaults, ...style } });
export const line = markOf('line', { stroke: hue.blue, strokeWidth: 1.75, strokeJoin: 'round' });
export const band = markOf('area', { fill: hue.paleBlue });
export const bars = markOf('rect', { fill: hue.paleBlue });
export const dots = markOf('symbol', { fill: hue.blue, size: 30 });
/** A point with only an x, or only a y, crosses the whole chart. */
export const rules = markOf('rule', { stroke: hue.blue, strokeWidth: 1.5 });
export const guide = (...points) => rules(points, { stroke: ink.muted, strokeWidth: 1, strokeDash: [4, 3] });

/** Each point, with a bar from its `low` to its `high`. */
export function intervalMarks(points) {
  const spans = points.map((point) => ({ ...point, x: point.low, x2: point.high }));
  return [rules(spans, { strokeWidth: 2 }), dots(points, { size: 55 })];
}

const chartTheme = {
  background: 'white',
  axis: {
    labelFont: typeface,
    titleFont: typeface,
    labelFontSize: 11,
    titleFontSize: 12,
    titleFontWeight: 'normal',
    labelColor: ink.muted,
    titleColor: ink.text,
    domainColor: ink.grey,
    tickColor: ink.grey,
    gridColor: ink.faint,
    titlePadding: 6,
    labelSeparation: 6,
  },
  legend: { labelFont: typeface, labelFontSize: 11, labelColor: ink.text, labelLimit: 260, offset: 8 },
};

function domainOf(name, axis, marks) {
  if (axis.domain) return axis.domain;
  const values = marks.flatMap((mark) => mark.points.flatMap((point) => [point[name], point[`${name}2`]]));
  const [low, high] = extent([...values, ...(axis.include ?? [])].filter((value) => !axis.log || value > 0));
  if (!known(low)) return [1, 2];
  if (axis.log) return [low / (high / low) ** 0.03 / 1.001, high * (high / low) ** 0.03 * 1.001];
  const margin = (high - low || Math.abs(low) || 1) * (axis.tight ? 0 : 0.04);
  return [low === 0 && high > 0 ? 0 : low - margin, high + margin];
}

/** Round numbers that suit a log scale, no more than `most` if it can be helped. */
function logTicks([low, high], most) {
  const within = (multiples, stride = 1) => {
    const values = [];
    for (let power = Math.floor(Math.log10(low) / stride) * stride; 10 ** power <= high; power += stride) {
      values.push(...multiples.map((multiple) => multiple * 10 ** power));
    }
    return values.filter((value) => value >= low && value <= high);
  };
  if (high / low < 4) return linearTicks([low, high], most);
  const choices = [within([1, 1.5, 2, 3, 5, 7]), within([1, 2, 5]), within([1, 3]), within([1]), within([1], 2)];
  return choices.find((values) => values.length <= most + 1) ?? within([1], 5);
}

function linearTicks(domain, most) {
  const scale = libraries['vega-scale'].scale('linear')().domain(domain);
  return scale.ticks(most).length < 3 ? scale.ticks(most + 2) : scale.ticks(most);
}

function ticksOf(axis, domain, most) {
  if (axis.ticks) return axis.ticks;
  const values = (axis.log ? logTicks : linearTicks)(domain, most).filter((at) => !axis.whole || Number.isInteger(at));
  return values.map((at) => ({ at, label: (axis.format ?? ((value) => brief(value, 7)))(at) }));
}

function axisParts(name, axis, marks, length) {
  const domain = domainOf(name, axis, marks);
  const ticks = ticksOf(axis, domain, clamp(Math.round(length / (name === 'x' ? 75 : 42)), 3, 9));
  const values = ticks.map((tick) => tick.at);
  const range = name === 'x' ? 'width' : 'height';
  const upright = axis.upright ? { labelAngle: -90, labelAlign: 'right', labelBaseline: 'middle' } : {};
  return {
    scales: [
      { name, type: axis.log ? 'log' : 'linear', domain, range, zero: false, clamp: Boolean(axis.clamp) },
      { name: `${name}Labels`, type: 'ordinal', domain: values, range: ticks.map((tick) => tick.label) },
    ],
    axis: !axis.hidden && {
      scale: name,
      orient: name === 'x' ? 'bottom' : 'left',
      title: axis.title,
      values,
      grid: axis.grid ?? name === 'y',
      domain: name === 'x',
      ticks: name === 'x',
      labelPadding: name === 'x' ? 2 : 6,
      labelOverlap: !axis.everyLabel && 'greedy',
      labelLimit: axis.labelLimit ?? 150,
      ...upright,
      encode: { labels: { update: { text: { scale: `${name}Labels`, field: 'value' } } } },
    },
  };
}

function vegaMark({ type, points, style }, k) {
  const update = Object.fromEntries(Object.entries(style).map(([name, value]) => [name, { value }]));
  const has = (name) => name in points[0];
  for (const name of ['x', 'x2', 'y', 'y2'].filter(has)) update[name] = { scale: name[0], field: name };
  if (!has('x')) Object.assign(update, { x: { value: 0 }, x2: { signal: 'width' } });
  if (!has('y')) Object.assign(update, { y: { value: 0 }, y2: { signal: 'height' } });
  if (has('colour')) update[type === 'rule' ? 'stroke' : 'fill'] = { field: 'colour' };
  if (has('open')) update.cursor = { value: 'pointer' };
  return {
    type,
    from: { data: `points${k}` },
    clip: type !== 'symbol',
    aria: false,
    interactive: has('tip'),
    encode: { update },
  };
}

function legendParts(entries, width) {
  const domain = entries.map((entry) => entry.label);
  const scale = (name, valueOf) => ({ name, type: 'ordinal', domain, range: entries.map(valueOf) });
  const longest = Math.max(...entries.map((entry) => entry.label.length));
  const needed = entries.reduce((total, entry) => total + 6 * entry.label.length + 34, 0);
  return {
    scales: [
      scale('legendColour', (entry) => entry.colour),
      scale('legendShape', (entry) => entry.shape ?? 'stroke'),
      scale('legendDash', (entry) => entry.dash ?? [1, 0]),
    ],
    legend: {
      stroke: 'legendColour',
      fill: 'legendColour',
      shape: 'legendShape',
      strokeDash: 'legendDash',
      symbolStrokeWidth: 2,
      symbolSize: 130,
      orient: 'top',
      direction: 'horizontal',
      columns: needed < width - 50 ? entries.length : Math.max(1, Math.floor((width - 50) / (6 * longest + 34))),
    },
  };
}

function specOf({ x = {}, y = {}, height = 190, marks, legend = [], description }, width) {
  const isPlaced = (point) => ['x', 'x2', 'y', 'y2'].every((name) => !(name in point) || known(point[name]));
  const drawn = present(marks)
    .map((mark) => ({ ...mark, points: mark.points.filter(isPlaced) }))
    .filter((mark) => mark.points.length > 0);
  const axes = [axisParts('x', x, drawn, width), axisParts('y', y, drawn, height)];
  const key = legend.length > 0 ? legendParts(legend, width) : { scales: [] };
  return {
    description,
    width,
    height,
    padding: { left: 2, right: 8, top: 6, bottom: 2 },
    autosize: { type: 'fit-x', contains: 'padding' },
    data: drawn.map((mark, k) => ({ name: `points${k}`, values: mark.points })),
    scales: [...axes, key].flatMap((part) => part.scales),
    axes: present(axes.map((part) => part.axis)),
    legends: present([key.legend]),
    marks: drawn.map(vegaMark),
  };
}

/**
 * A painter, for figure(), of the chart that `describe(width)` returns: {x, y, height, marks, legend}.
 * An axis may have a title, a domain or values to include, ticks as {at, label}, or a format; and be log or hidden.
 * A legend's entries have a label and colour, and optionally a shape or dash.
 */
export function chart(describe) {
  let view = null;
  return async (container, width) => {
    Object.assign(
      libraries['vega-dataflow'].transforms,
      libraries['vega-transforms'],
      libraries['vega-view-transforms'],
      libraries['vega-encode'],
    );
    // Vega's interpreter stands in for its use of eval, which the page's security policy forbids.
    const runtime = libraries['vega-parser'].parse(specOf(describe(width), width), chartTheme, { ast: true });
    const expr = libraries['vega-interpreter'].expressionInterpreter;
    view?.finalize();
    view = new libraries['vega-view'].View(runtime, { renderer: 'svg', container, expr, logLevel: 1 });
    view.addEventListener('mousemove', (event, item) => showTooltip(event, item?.datum?.tip?.()));
    view.addEventListener('click', (event, item) => item?.datum?.open?.());
    container.onmouseleave = (event) => showTooltip(event, null);
    await view.runAsync();
  };
}

export const chartFigure = (title, caption, describe) => figure(title, caption, chart(describe));

/** The y axis of a chart with one row for each label, the first at the top. Row k lies at y = k. */
export function rowAxis(labels, width) {
  const ticks = labels.map((label, at) => ({ at, label }));
  return { domain: [labels.length - 0.5, -0.5], ticks, everyLabel: true, labelLimit: width * 0.4 };
}
