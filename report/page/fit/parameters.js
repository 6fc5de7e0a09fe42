import { groupBy, pluck, restatesSd } from '../common/data.js';
import { figure, gallery } from '../common/figure.js';
import { estimate, hasInterval, interval, number, withInterval } from '../common/format.js';
import { section } from '../common/frame.js';
import { dataTable, numberColumn, textColumn } from '../common/table.js';
import { densityChart, densityOfQuantiles, links, quantilesOfRow } from './density.js';

const mostDensities = 24;

/** A parameter's prior as text, which for an sd may be on its variance or precision. */
function priorOf({ record }, name) {
  const priors = record.priors ?? {};
  const restated = Object.keys(priors).find((other) => restatesSd(other, [name]));
  const text = priors[name] ?? (restated && `${restated} ~ ${priors[restated]}`) ?? '';
  return text.replace(/\d+\.\d{5,}/g, (long) => Number(Number(long).toPrecision(3)));
}

function parameterFigure(fit, row, points) {
  const curve =
    points?.map(({ x, density }) => ({ x, y: density })) ?? densityOfQuantiles(quantilesOfRow(row), links.identity);
  if (curve.length === 0) return null;
  const priorCurve = fit.record.prior_curves?.[row.name];
  const prior = priorCurve?.x.map((x, k) => ({ x, y: priorCurve.density[k] }));
  const summary = row.mean === null ? `Interval ${interval(row)}` : withInterval(row);
  const priorText = priorOf(fit, row.name);
  const caption = summary + (priorText && fit.isPosterior ? `\nPrior \`${priorText}\`` : '');
  return figure(row.name, caption, densityChart(curve, row, { prior, mark: curve[0].x < 0 ? 0 : null }));
}

function parameterTable(fit, rows) {
  const quantiles = Object.keys(rows[0]).filter((name) => /^q\d/.test(name) && rows.some((row) => row[name] !== null));
  const column = (title, name) =>
    numberColumn(
      title,
      (row) => row[name],
      (row) => estimate(row, name),
    );
  return dataTable(
    rows,
    [
      textColumn('Parameter', (row) => row.name),
      column(fit.isPosterior ? 'Mean' : 'Estimate', 'mean'),
      numberColumn(
        fit.isPosterior ? 'SD' : 'SE',
        (row) => row.sd,
        (row) => number(row.sd),
      ),
      rows.some(hasInterval) && numberColumn(fit.intervalName, (row) => row.hpd_low, interval),
      ...quantiles.map((name) => column(`${Number((100 * name.slice(1)).toPrecision(6))}%`, name)),
    ].filter(Boolean),
  );
}

export function parametersSection(fit) {
  const rows = fit.tables.parameters ?? [];
  const names = pluck(rows, 'name');
  const densities = groupBy(fit.tables.densities, 'name');
  // Hyperparameters come last, and matter more than the last levels of a long factor.
  const drawn = rows.filter((row) => !restatesSd(row.name, names)).slice(-mostDensities);
  const lead = fit.isPosterior
    ? `Each posterior density, with its shortest ${fit.intervalName} (HPD) shaded and its prior dashed in orange. ` +
      'A posterior much like its prior has learned little from the data.'
    : 'Point estimates, with the uncertainty that their standard errors imply.';
  return section(
    'Parameters',
    lead,
    gallery(
      'small',
      drawn.map((row) => parameterFigure(fit, row, densities.get(row.name))),
    ),
    rows.length > 0 && parameterTable(fit, rows),
  );
}
