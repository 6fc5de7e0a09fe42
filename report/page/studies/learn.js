import { traceFigure } from '../chains/chains.js';
import { band, chartFigure, intervalMarks, line, rowAxis } from '../common/chart.js';
import { hue } from '../common/colours.js';
import { distinct, extent, groupBy, known, pluck, pointsOf, rowsWith } from '../common/data.js';
import { bullets } from '../common/dom.js';
import { gallery } from '../common/figure.js';
import { listed, number, percent } from '../common/format.js';
import { choosing, findingOf, otherTables, page, section, verdict, warningsOf } from '../common/frame.js';
import { dataTable, fieldColumn, numberColumn } from '../common/table.js';

const identifiedWords = {
  yes: 'identified by the data',
  weakly: 'only weakly identified',
  no: 'not identified by the data',
};
const learnedName = (name) => (name === 'psi' ? 'ψ, the spatial share' : name);

function learningFigure(row, points) {
  const [prior, posterior] = ['prior', 'posterior'].map((distribution) =>
    pointsOf(rowsWith(points, 'distribution', distribution), 'x', 'density'),
  );
  if (posterior.length === 0) return null;
  // A vague prior would squeeze the posterior into a line, so the view reaches only so far beyond it.
  const width = row.posterior_high - row.posterior_low;
  const [low, high] = extent(pluck([...prior, ...posterior], 'x'));
  const domain = [Math.max(low, row.posterior_low - 2 * width), Math.min(high, row.posterior_high + 2 * width)];
  const highest = (curve, from, to) => extent(curve.map(({ x, y }) => (x >= from && x <= to ? y : NaN)))[1];
  const peak = highest(posterior, row.posterior_low, row.posterior_high);
  const priorPeak = highest(prior, Math.max(domain[0], row.prior_low), Math.min(domain[1], row.prior_high));
  const caption = `Overlap ${percent(row.overlap, 2)}: ${identifiedWords[row.identified] ?? row.identified}.`;
  return chartFigure(
    learnedName(row.name),
    known(row.overlap) ? caption : 'Its prior is improper, so there is none to compare.',
    () => ({
      x: { domain },
      y: { hidden: true, domain: [0, 1.12 * Math.max(peak, Math.min(priorPeak, 3 * peak))] },
      height: 140,
      legend: [
        { label: 'Posterior', colour: hue.blue },
        { label: 'Prior', colour: hue.orange, dash: [4, 2] },
      ].slice(0, prior.length > 0 ? 2 : 1),
      marks: [
        band(posterior.map((point) => ({ ...point, y2: 0 }))),
        line(prior, { stroke: hue.orange, strokeDash: [5, 3] }),
        line(posterior),
      ],
    }),
  );
}

function sensitivityFigure(name, rows) {
  return chartFigure(`${learnedName(name)} under each prior`, null, (width) => ({
    y: rowAxis(pluck(rows, 'prior'), width),
    height: 26 * rows.length + 10,
    marks: intervalMarks(
      rows.map((row, y) => ({ x: row.posterior_median, y, low: row.posterior_low, high: row.posterior_high })),
    ),
  }));
}

function learningTable(rows, withPriors) {
  const summaryColumn = (title, part) =>
    numberColumn(
      title,
      (row) => row[`${part}_median`],
      (row) => {
        const [median, low, high] = ['median', 'low', 'high'].map((name) => row[`${part}_${name}`]);
        return known(median)
          ? `${number(median, high - low)} (${number(low, high - low)} to ${number(high, high - low)})`
          : '–';
      },
    );
  return dataTable(
    rows,
    [
      fieldColumn('Parameter', 'name'),
      withPriors && fieldColumn('Priors', 'prior'),
      summaryColumn('Prior median (interval)', 'prior'),
      summaryColumn('Posterior median (interval)', 'posterior'),
      fieldColumn('Overlap', 'overlap', (overlap) => percent(overlap, 2)),
      fieldColumn('Identified', 'identified'),
    ].filter(Boolean),
  );
}

function learningVerdict(rows, record) {
  const namesOf = (state) => rowsWith(rows, 'identified', state).map((row) => `\`${row.name}\``);
  const [none, weak, well] = ['no', 'weakly', 'yes'].map(namesOf);
  const findings = [
    none.length > 0 && `The data say next to nothing about ${listed(none, 8)}: the answer there is the prior’s.`,
    weak.length > 0 && `The prior still matters for ${listed(weak, 8)}.`,
    well.length > 0 && `The data determine ${listed(well, 8)}.`,
    ...warningsOf(record),
  ].filter(Boolean);
  if (none.length + weak.length > 0)
    return verdict('caution', 'Some answers depend on their priors', bullets(findings));
  return verdict(
    warningsOf(record).length > 0 ? 'caution' : 'good',
    'The data identify every parameter that was examined',
    bullets(findings),
  );
}

export function learnPage(result) {
  const { record, tables } = result;
  const rows = tables.learn ?? [];
  const priors = distinct(pluck(rows, 'prior'));
  const figuresOf = (prior) => {
    const densities = groupBy(rowsWith(tables.densities, 'prior', prior), 'name');
    return gallery(
      'small',
      rowsWith(rows, 'prior', prior).map((row) => learningFigure(row, densities.get(row.name))),
    );
  };
  const opening = [learningVerdict(rowsWith(rows, 'prior', priors[0]), record), findingOf(record)];
  return page(
    result,
    'What the data identify',
    opening,
    section(
      'Prior and posterior',
      'The more the two overlap, the less the data have said.',
      choosing('Priors', priors, figuresOf),
      rows.length > 0 && learningTable(rows, priors.length > 1),
    ),
    section(
      'Sensitivity',
      'Posterior medians and intervals. An answer that moves with the prior is not the data’s alone.',
      priors.length > 1 &&
        gallery(
          'medium',
          [...groupBy(rows, 'name')].map(([name, own]) => sensitivityFigure(name, own)),
        ),
    ),
    section(
      'Starting values',
      'Chains of a quantity that the data identify soon forget where they began; the others remember.',
      gallery(
        'large',
        [...groupBy(tables.starts, 'name')].map(([name, own]) =>
          traceFigure(`Chains of ${name}`, null, groupBy(own, 'chain'), 'value'),
        ),
      ),
    ),
    otherTables(result, ['learn', 'densities', 'starts']),
  );
}
