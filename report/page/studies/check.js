import { chainsSection, mixingSentence } from '../chains/chains.js';
import { band, bars, chartFigure, dots, guide, line } from '../common/chart.js';
import { hue, ink } from '../common/colours.js';
import { clamp, distinct, extent, groupBy, known, pluck, probit, restatesSd, sequence } from '../common/data.js';
import { bullets, paragraph } from '../common/dom.js';
import { gallery } from '../common/figure.js';
import { amount, brief, number, percent, sentence } from '../common/format.js';
import { otherTables, page, section, verdict, warningsOf } from '../common/frame.js';
import { dataTable, fieldColumn, numberColumn, textColumn } from '../common/table.js';
import { densityAxes } from '../fit/density.js';

const checkVerdicts = {
  agree: ['good', 'The fit agrees with exact sampling'],
  disagree: ['bad', 'The fit disagrees with exact sampling'],
  undecided: ['caution', 'Undecided: the draws neither confirm the fit nor refute it'],
};
const statusColours = { within: hue.blue, undecided: ink.grey, beyond: hue.red };
const mostErrorPlots = 24;

function histogramOf(draws, [low, high]) {
  const bins = clamp(Math.round(Math.sqrt(draws.length) / 2), 8, 45);
  const step = (high - low) / bins;
  const counts = Array(bins).fill(0);
  for (const draw of draws) if (draw >= low && draw < high) counts[Math.floor((draw - low) / step)] += 1;
  return sequence(bins).map((k) => ({
    x: low + k * step,
    x2: low + (k + 1) * step,
    y: counts[k] / (step * draws.length),
    y2: 0,
  }));
}

function overlayFigure(name, points, draws) {
  const curve = points.map(({ x, density }) => ({ x, y: density }));
  const { domain } = densityAxes(curve).x;
  const [least, greatest] = [0.005, 0.995].map((p) => [...draws].sort((a, b) => a - b)[Math.floor(p * draws.length)]);
  // Draws beyond the approximation's reach are the very thing to see.
  const span = domain[1] - domain[0];
  const range = [clamp(least, domain[0] - span, domain[0]), clamp(greatest, domain[1], domain[1] + span)];
  const histogram = histogramOf(draws, range);
  return chartFigure(name, null, () => ({
    x: { domain: range },
    y: densityAxes(curve, '', extent(pluck(histogram, 'y'))[1]).y,
    height: 130,
    marks: [bars(histogram, { fill: '#ccd3da', stroke: 'white', strokeWidth: 0.5 }), line(curve)],
  }));
}

const errorBand = (row) =>
  `${known(row.error_low) ? number(row.error_low) : '−∞'} to ${known(row.error_high) ? number(row.error_high) : '∞'}`;

// `series` holds the quantiles' rows for each quantity. The band is that of the first.
function errorFigure(title, caption, series, tolerance) {
  const rows = series.flat();
  const reach = clamp(1.25 * extent(rows.map((row) => Math.abs(row.error ?? NaN)))[1], 2 * tolerance, 3);
  const place = (row) => ({ x: probit(row.nominal), y: clamp(row.error ?? NaN, -reach, reach) });
  const tip = (row) => () => ({
    heading: `${row.name}, ${percent(row.nominal)} quantile`,
    pairs: [
      ['Exact mass below it', percent(row.exact, 3)],
      ['Error, in probits', number(row.error)],
      ['Monte Carlo band', errorBand(row)],
    ],
  });
  const [first, ...others] = series;
  const notable = [...first, ...others.flat().filter((row) => row.status === 'beyond')];
  return chartFigure(title, caption, () => ({
    x: {
      title: 'Quantile',
      ticks: [0.001, 0.025, 0.5, 0.975, 0.999].map((p) => ({ at: probit(p), label: percent(p) })),
      include: [-3.2, 3.2],
    },
    y: { title: 'Error, in probits', domain: [-reach, reach] },
    height: 140,
    marks: [
      band(
        first.map((row) => ({ x: probit(row.nominal), y: row.error_low ?? -10, y2: row.error_high ?? 10 })),
        { fillOpacity: 0.7 },
      ),
      others.map((each) => line(each.map(place), { stroke: ink.grey, strokeWidth: 0.6, strokeOpacity: 0.5 })),
      guide({ y: -tolerance }, { y: tolerance }),
      line(first.map(place)),
      dots(notable.map((row) => ({ ...place(row), colour: statusColours[row.status] ?? hue.blue, tip: tip(row) }))),
    ],
  }));
}

function errorFigures(rows, tolerance) {
  const quantiles = rows.filter((row) => row.measure === 'quantile').sort((a, b) => a.nominal - b.nominal);
  const series = [...groupBy(quantiles, 'name').values()];
  // A check that an earlier release stored has no `kind`.
  const kindOf = ([row]) => row.kind ?? (row.name.startsWith('fitted[') ? 'fitted' : 'parameter');
  const worstOf = (each) => extent(each.map((row) => Math.abs(row.error ?? 0) + 10 * (row.status === 'beyond')))[1];
  const together = (kind, title) => {
    const worst = series
      .filter((each) => kindOf(each) === kind)
      .sort((a, b) => worstOf(b) - worstOf(a))
      .slice(0, 100);
    if (worst.length === 0) return false;
    const caption = `The worst, \`${worst[0][0].name}\`, with its band; the next ${worst.length - 1} in grey.`;
    return errorFigure(title, caption, worst, tolerance);
  };
  const parameters = series.filter((each) => kindOf(each) === 'parameter').slice(-mostErrorPlots);
  return [
    parameters.map((each) => errorFigure(`Error of ${each[0].name}`, null, [each], tolerance)),
    together('fitted', 'Error of the fitted values'),
    together('effect', 'Error of the effects'),
    together('derived', 'Error of the derived quantities'),
  ];
}

function comparisonTable(rows) {
  const urgency = (row) => Math.abs(row.error ?? 0) + 100 * (row.status === 'beyond');
  return dataTable(
    [...rows].sort((a, b) => urgency(b) - urgency(a)),
    [
      fieldColumn('Quantity', 'name'),
      textColumn('Of', (row) => (row.measure === 'hpd' ? 'HPD interval' : row.measure)),
      fieldColumn('Stated mass', 'nominal', percent),
      fieldColumn('Exact mass', 'exact', (exact) => percent(exact, exact > 0.99 ? 5 : 3)),
      fieldColumn('Error, in probits', 'error', number),
      numberColumn('Monte Carlo band', (row) => row.error_high - row.error_low, errorBand),
      fieldColumn('Against the tolerance', 'status'),
    ],
  );
}

export function checkPage(result) {
  const { record, tables } = result;
  const [tone, headline] = checkVerdicts[record.verdict] ?? checkVerdicts.undecided;
  const tolerance = record.tolerance ?? 0.15;
  const draws = tables.draws ?? [];
  const names = distinct(pluck(tables.check ?? [], 'name'));
  const compared = (tables.check ?? []).filter((row) => known(row.exact) && !restatesSd(row.name, names));
  const opening = [
    verdict(tone, headline, paragraph(record.reason && sentence(record.reason)), bullets(warningsOf(record))),
    compared.length > 0 &&
      paragraph(
        `The fast approximation was compared with ${known(record.draws) ? amount(record.draws) : 'the'} draws from an exact sampler. ` +
          `Errors are in probits, which for a normal posterior are standard deviations; the tolerance is ${brief(tolerance)}. ${mixingSentence(tables)}`,
      ),
  ];
  const overlays = [...groupBy(tables.densities, 'name')].filter(([name]) => name in (draws[0] ?? {}));
  return page(
    result,
    'Check of a fit against MCMC',
    opening,
    section(
      'Densities',
      'The approximate posterior, as a line, over the histogram of the exact draws.',
      gallery(
        'small',
        overlays.map(([name, points]) => overlayFigure(name, points, pluck(draws, name))),
      ),
    ),
    section(
      'Tail errors',
      'How far each approximate quantile is from the exact one; above 0 it is too high. The band is what Monte Carlo error leaves open, ' +
        'and the dashed lines are the tolerance. Blue points are shown to be within it, red ones beyond it, and grey ones are undecided.',
      gallery('medium', errorFigures(compared, tolerance)),
      compared.length > 0 && comparisonTable(compared),
    ),
    chainsSection(tables),
    otherTables(result, ['check', 'densities', 'draws', 'chains']),
  );
}
