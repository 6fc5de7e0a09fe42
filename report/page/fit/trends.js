import { band, chart, guide, line } from '../common/chart.js';
import { groupBy, known, pluck, spaced } from '../common/data.js';
import { figure, gallery } from '../common/figure.js';
import { brief, estimate, interval } from '../common/format.js';
import { section } from '../common/frame.js';
import { caterpillar } from './caterpillar.js';
import { isMappedEffect, linearPredictorName } from './layers.js';

/** An axis for times in order, and the place of each on it. Years lie at their values; other labels, evenly. */
export function timeAxis(times, title) {
  if (times.every((time) => known(Number(time)))) {
    const whole = times.every((time) => Number.isInteger(Number(time)));
    return { axis: { title, whole, format: (value) => brief(value, 10).replaceAll(',', '') }, place: Number };
  }
  const places = new Map(times.map((time, k) => [time, k]));
  const ticks = spaced(times, 12).map((label) => ({ at: places.get(label), label }));
  return { axis: { title, ticks }, place: (time) => places.get(time) };
}

function curveFigure(fit, title, rows, x, place) {
  return figure(
    title,
    `The band is the ${fit.intervalName} at each point.`,
    chart(() => ({
      x: { ...x, tight: true },
      y: { title: `Effect (${linearPredictorName(fit)})` },
      marks: [
        band(rows.map((row) => ({ x: place(row), y: row.hpd_low, y2: row.hpd_high }))),
        guide({ y: 0 }),
        line(rows.map((row) => ({ x: place(row), y: row.mean }))),
      ],
    })),
  );
}

function effectFigure(fit, { name: term, copy = '', kind, index, rows }) {
  const name = term + copy;
  if (kind === 'time') {
    const { axis, place } = timeAxis(pluck(rows, 'level'), index === '' ? 'Lag' : index || fit.columns.time || 'Time');
    return curveFigure(fit, `Trend ${name}`, spaced(rows, 2000), axis, (row) => place(row.level));
  }
  const nameOf = (row) => (kind === 'area' && fit.names.get(row.level)) || row.level;
  return caterpillar(`Effect ${name}`, rows, {
    axis: { title: `Effect (${linearPredictorName(fit)})` },
    reference: 0,
    intervalName: fit.intervalName,
    nameOf,
    tipOf: (row) => ({
      heading: nameOf(row),
      pairs: [
        ['Effect', estimate(row)],
        [fit.intervalName, interval(row)],
      ],
    }),
  });
}

/** Splines, trends in time, and the latent terms that no map shows. */
export function trendsSection(fit) {
  const curves = [...groupBy(fit.tables.curves, 'curve')].map(([name, rows]) =>
    curveFigure(fit, `Curve ${name}`, rows, { title: rows[0].covariate }, (row) => row.at),
  );
  const effects = fit.effects
    .filter((effect) => !isMappedEffect(fit, effect))
    .map((effect) => effectFigure(fit, effect));
  return section(
    'Curves and effects',
    'What each term adds to the linear predictor.',
    gallery('large', curves, effects),
  );
}
