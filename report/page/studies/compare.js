import { band, chartFigure, dots, guide, line, rowAxis, rules } from '../common/chart.js';
import { hue, ink, seriesColour } from '../common/colours.js';
import { distinct, extent, groupBy, known, pluck, pointsOf, rowsWith, spaced } from '../common/data.js';
import { paragraph } from '../common/dom.js';
import { gallery } from '../common/figure.js';
import { capitalised, counted, listed, number } from '../common/format.js';
import { choosing, findingOf, otherTables, page, section, warningNotice } from '../common/frame.js';
import { plainTable } from '../common/table.js';

const mostColours = 8;

// More sources than there are colours are drawn alike, behind the reference.
function paletteOf(sources) {
  const isMany = sources.length > mostColours;
  const colour = (source) =>
    !isMany ? seriesColour(sources.indexOf(source)) : source === sources[0] ? hue.blue : ink.grey;
  const entries = sources.map((label) => ({ label, colour: colour(label) }));
  const legend = (from) => (isMany ? [entries[0], { label: 'The others', colour: ink.grey }] : entries).slice(from);
  const styleOf = (source) => ({ stroke: colour(source), strokeWidth: isMany ? 1 : 1.5 });
  const lines = (rows, y) =>
    [...groupBy(rows, 'source')].reverse().map(([source, own]) => line(pointsOf(own, 'x', y), styleOf(source)));
  return { sources, colour, legend, lines };
}

function diagonalOf(values) {
  const [low, high] = extent(values);
  return guide({ x: low, y: low, x2: high, y2: high });
}

function ecdfFigures(name, rows, palette) {
  const [reference] = palette.sources;
  const others = rows.filter((row) => row.source !== reference);
  const widest = [...groupBy(others, 'x')].map(([x, own]) => {
    const y = extent(pluck(own, 'band'))[1];
    return { x, y, y2: -y };
  });
  const hasBand = widest.some(({ y }) => known(y));
  return [
    chartFigure(
      `Distribution of ${name}`,
      'Each source’s empirical distribution function (ECDF).',
      () => ({
        x: { title: name, tight: true },
        y: { title: 'Share at or below', domain: [0, 1] },
        legend: palette.legend(0),
        marks: palette.lines(rows, 'ecdf'),
      }),
    ),
    chartFigure(
      `ECDF differences for ${name}`,
      `Each less that of ${reference}.${hasBand ? ' Monte Carlo error alone stays within the grey band.' : ''}`,
      () => ({
        x: { title: name, tight: true },
        y: { title: 'Difference' },
        legend: palette.legend(1),
        marks: [band(widest, { fill: ink.faint }), guide({ y: 0 }), palette.lines(others, 'difference')],
      }),
    ),
  ];
}

function quantileFigure(name, rows, palette) {
  const points = rows.map((row) => ({ x: row.reference, y: row.quantile, colour: palette.colour(row.source) }));
  return chartFigure(`Q-Q plot of ${name}`, 'Sources that agree lie along the dashed line.', () => ({
    x: { title: `Quantile in ${palette.sources[0]}` },
    y: { title: 'Quantile' },
    legend: palette.legend(1),
    marks: [diagonalOf(pluck(rows, 'reference')), dots(points, { size: 14, fillOpacity: 0.8 })],
  }));
}

function boxplotFigure(name, rows, ecdfs, depths) {
  const outliers = pluck(rowsWith(depths, 'outlier', 1), 'source');
  const median = new Map(rows.map((row) => [row.x, row.median]));
  // Beside the rise from 0 to 1 the box would be a hairline, so the median curve is taken away.
  const between = (low, high) =>
    rows.map((row) => ({ x: row.x, y: row[low] - row.median, y2: row[high] - row.median }));
  const curveOf = (source) =>
    rowsWith(ecdfs, 'source', source).map((row) => ({ x: row.x, y: row.ecdf - median.get(row.x) }));
  const caption = `The ECDFs, less the most central one. ${outliers.length > 0 ? `Outlying: ${listed(outliers)}.` : 'None is an outlier.'}`;
  return chartFigure(`Functional boxplot of ${name}`, caption, () => ({
    x: { title: name, tight: true },
    y: { title: 'Difference from the median curve' },
    legend: [
      { label: 'Central half', colour: '#7fb0d8', shape: 'square' },
      { label: 'Whiskers', colour: '#dbe9f5', shape: 'square' },
      { label: 'Outlier', colour: hue.red },
    ],
    marks: [
      band(between('whisker_low', 'whisker_high'), { fill: '#dbe9f5' }),
      band(between('box_low', 'box_high'), { fill: '#7fb0d8' }),
      rules([{ y: 0 }]),
      outliers.map((source) => line(curveOf(source), { stroke: hue.red, strokeWidth: 1.25 })),
    ],
  }));
}

// Each step joins two branches, given as in R's hclust: −k is source k, and k is step k.
function dendrogramFigure(name, steps, sources) {
  const leaves = [];
  const segments = [];
  function place(branch) {
    if (branch < 0) return { x: 0, y: leaves.push(sources[-branch - 1]) - 1 };
    const { left, right, height } = steps[branch - 1];
    const [upper, lower] = [place(left), place(right)];
    segments.push(
      { ...upper, x2: height, y2: upper.y },
      { ...lower, x2: height, y2: lower.y },
      { x: height, y: upper.y, x2: height, y2: lower.y },
    );
    return { x: height, y: (upper.y + lower.y) / 2 };
  }
  place(steps.length);
  const caption = 'Sources that join far to the left have the most similar ECDFs.';
  return chartFigure(`Dendrogram for ${name}`, caption, (width) => ({
    x: { title: 'Distance between ECDFs' },
    y: { ...rowAxis(leaves, width), grid: false },
    height: Math.max(190, 14 * leaves.length),
    marks: [rules(segments, { strokeCap: 'square' })],
  }));
}

function fieldFigure(source, rows, palette, distances) {
  const distance = distances.find((row) => row.name === 'fitted' && row.source === source)?.distance;
  const shown = spaced(
    [...rows].sort((a, b) => a.reference - b.reference),
    2000,
  );
  const tip = (row) => () => ({
    heading: `Row ${row.row}`,
    pairs: [
      [palette.sources[0], number(row.reference)],
      [source, number(row.mean)],
    ],
  });
  const caption = [
    known(distance) && `Mean absolute deviation ${number(distance)}.`,
    shown.length < rows.length && `${counted(shown.length, 'row')} at evenly spaced ranks are drawn.`,
  ]
    .filter(Boolean)
    .join(' ');
  return chartFigure(`Fitted values of ${source}`, caption, () => ({
    x: { title: palette.sources[0] },
    y: { title: source },
    height: 240,
    marks: [
      diagonalOf(pluck(rows, 'reference')),
      dots(
        shown.map((row) => ({ x: row.reference, y: row.mean, tip: tip(row) })),
        { fill: palette.colour(source), size: 16, fillOpacity: 0.65 },
      ),
    ],
  }));
}

function rankingFigure(criterion, rows) {
  const points = rows.map((row, y) => ({ x: row.difference, y }));
  const errors = rows.map((row, y) => ({
    x: row.difference - 2 * (row.se ?? NaN),
    x2: row.difference + 2 * (row.se ?? NaN),
    y,
  }));
  const caption =
    rows.some((row) => row.se > 0) &&
    'With two standard errors each way. A bar that crosses 0 is not clearly worse than the best.';
  return chartFigure(
    criterion.length <= 4 ? criterion.toUpperCase() : capitalised(criterion.replaceAll('_', ' ')),
    caption,
    (width) => ({
      x: { title: 'Difference from the best' },
      y: rowAxis(pluck(rows, 'source'), width),
      height: 28 * rows.length,
      marks: [guide({ x: 0 }), rules(errors), dots(points, { size: 50 })],
    }),
  );
}

function distributionFigures(name, tables, palette) {
  const [ecdf, qq, boxplot, depths, dendrogram] = ['ecdf', 'qq', 'boxplot', 'depths', 'dendrogram'].map((table) =>
    rowsWith(tables[table], 'name', name),
  );
  return gallery(
    'medium',
    ecdfFigures(name, ecdf, palette),
    qq.length > 0 && quantileFigure(name, qq, palette),
    boxplot.length > 0 && boxplotFigure(name, boxplot, ecdf, depths),
    dendrogram.length > 1 && dendrogramFigure(name, dendrogram, palette.sources),
  );
}

export function comparePage(result) {
  const { record, tables } = result;
  const palette = paletteOf(record.sources ?? distinct(pluck(tables.ecdf ?? tables.ranking ?? [], 'source')));
  const distances = [...(tables.distances ?? [])].sort((a, b) => b.distance - a.distance);
  const names = distinct(pluck(tables.ecdf ?? [], 'name'));
  const furthest = distances.find((row) => names.includes(row.name))?.name;
  const opening = [
    warningNotice(record),
    paragraph(`Compared: ${listed(palette.sources, 8)}. The first is the reference.`),
    findingOf(record),
  ];
  return page(
    result,
    `Comparison of ${counted(palette.sources.length, 'source')}`,
    opening,
    section(
      'Model choice',
      'How far each model is from the best, by each criterion.',
      gallery(
        'medium',
        [...groupBy(tables.ranking, 'criterion')].map(([criterion, rows]) => rankingFigure(criterion, rows)),
      ),
      plainTable(tables.ranking),
    ),
    section(
      'Distributions',
      'One parameter at a time; the one on which the sources differ most is shown first.',
      choosing('Parameter', names, (name) => distributionFigures(name, tables, palette), furthest),
    ),
    section(
      'Fields',
      'The posterior mean of each fitted value, against that of the reference.',
      gallery(
        'medium',
        [...groupBy(tables.fields, 'source')]
          .slice(0, 12)
          .map(([source, rows]) => fieldFigure(source, rows, palette, distances)),
      ),
    ),
    section(
      'Distances',
      'From the reference: the largest gap between ECDFs or, for `fitted`, the mean absolute deviation.',
      plainTable(distances.map((row) => ({ ...row, differs: ['no', 'yes'][row.differs] ?? '' }))),
    ),
    otherTables(result, ['ecdf', 'qq', 'boxplot', 'depths', 'dendrogram', 'fields', 'distances', 'ranking']),
  );
}
