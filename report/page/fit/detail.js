import { band, chart, dots, guide, line } from '../common/chart.js';
import { ink } from '../common/colours.js';
import { compareLabels, known, pluck } from '../common/data.js';
import { facts, html } from '../common/dom.js';
import { figure, refill } from '../common/figure.js';
import { capitalised, withInterval } from '../common/format.js';
import { showTooltip } from '../common/tooltip.js';
import { densityChart, densityOfQuantiles, links, quantilesOfRow } from './density.js';
import { effectByArea } from './layers.js';
import { forOutcome, headingOfRow, nameOfRow, pairsOfRow, sliceSuffix } from './reading.js';
import { timeAxis } from './trends.js';

function marginalFigure(fit, row) {
  const pairs = row.quantiles
    ? Object.entries(row.quantiles).map(([z, value]) => [Number(z), value])
    : quantilesOfRow(row);
  const curve = densityOfQuantiles(pairs, links[fit.scale.link]);
  const options = { title: capitalised(fit.scale.noun), mark: fit.scale.reference };
  const title = fit.isPosterior ? 'Posterior distribution' : 'Uncertainty';
  return (
    curve.length > 0 &&
    figure(
      title,
      `The ${fit.intervalName} is shaded.`,
      densityChart(curve, row, options),
      `${title} for ${nameOfRow(row)}`,
    )
  );
}

function courseFigure(fit, { area, outcome }) {
  const rows = fit.rows
    .filter((row) => row.area === area && row.outcome === outcome)
    .sort((a, b) => compareLabels(a.time, b.time));
  const { axis, place } = timeAxis(pluck(rows, 'time'), fit.columns.time);
  return figure(
    'Over time',
    'Dots are the data.',
    chart(() => ({
      x: axis,
      height: 110,
      marks: [
        band(rows.map((row) => ({ x: place(row.time), y: row.hpd_low, y2: row.hpd_high }))),
        fit.scale.reference === 1 && guide({ y: 1 }),
        line(rows.map((row) => ({ x: place(row.time), y: row.mean }))),
        dots(
          rows.filter((row) => known(row.raw)).map((row) => ({ x: place(row.time), y: row.raw })),
          { fill: ink.text, size: 18 },
        ),
      ],
    })),
    `${nameOfRow(rows[0])} over time`,
  );
}

function effectPairs(fit, row) {
  return fit.effects
    .filter((effect) => effect.kind.split(':').includes('area'))
    .map((effect) => [effect.name + (effect.copy ?? ''), effectByArea(effect, row)(row.area)])
    .filter(([, level]) => level)
    .map(([name, level]) => [`Effect ${name}`, withInterval(level)]);
}

/** Returns a function that opens a row in a panel, or closes the panel if given none. It tells `onChange`. */
export function detailPanel(fit, onChange) {
  const box = document.body.appendChild(html('aside', { id: 'detail', hidden: true, 'aria-live': 'polite' }));
  function open(row) {
    box.hidden = !row;
    onChange(row);
    showTooltip(null, null);
    if (!row) return;
    refill(
      box,
      html(
        'header',
        {},
        html('h3', {}, headingOfRow(fit, row), fit.hasAreas && sliceSuffix(row)),
        html('button', { 'aria-label': 'Close', onclick: () => open(null) }, '×'),
      ),
      facts([...pairsOfRow(fit, row), ...effectPairs(fit, row)]),
      marginalFigure(forOutcome(fit, row), row),
      fit.times.length > 1 && courseFigure(fit, row),
    );
  }
  addEventListener('keydown', (event) => event.key === 'Escape' && open(null));
  return open;
}
