import { compareLabels, distinct, groupBy, known, pluck, sum } from '../common/data.js';
import { amount, brief, interval, number, percent, probability, estimate } from '../common/format.js';
import { drawnEffects } from './copies.js';

// A `fit` is a stored result read for the page: its rows of fitted values with their labels, and the words for them.

const rolesOfColumns = ['area', 'time', 'outcome'];

const exposureOf = (row) => row.expected ?? row.responses ?? 1;

// Fitted values are relative risks if the offset holds expected counts, which then roughly add up to those observed.
// `link` says how they are drawn, and `ratio` what the exponential of a coefficient is a ratio of, if anything.
function scaleOf({ model = {}, summary = {} }, rows) {
  const own = model.families?.[rows[0]?.outcome ?? rows[0]?.[model.outcome_column]] ?? model;
  const support = own.support ?? { gaussian: 'real', binomial: 'successes' }[own.family] ?? 'counts';
  const link = own.link ?? { real: 'identity', successes: 'logit' }[support] ?? 'log';
  const shown = shownScale(support, link, summary, rows);
  const ratio = { log: shown.noun.replace(/relative | per .*| multiplier/, ''), logit: 'odds', cloglog: 'hazard' }[link];
  return { ...shown, ratio, predictor: predictorWords[link] };
}

const predictorWords = {
  identity: 'scale of the response',
  log: 'log scale',
  logit: 'log-odds scale',
  probit: 'probit scale',
  cloglog: 'complementary log-log scale',
};

function shownScale(support, link, summary, rows) {
  const seen = rows.filter((row) => known(row.observed));
  const overall = sum(pluck(seen, 'observed')) / sum(seen.map(exposureOf));
  if (support === 'events' || summary.scale === 'odds') {
    const logs = pluck(rows, 'mean').filter(known).map(Math.log);
    const noun = support === 'events' ? 'hazard multiplier' : 'odds';
    return { link: 'log', noun, raw: 'Raw ratio', lacksRaw: true, reference: Math.exp(sum(logs) / logs.length) };
  }
  if (support === 'successes')
    return { link: 'logit', noun: 'probability', raw: 'Raw proportion', exposure: 'Trials', reference: overall };
  if (support !== 'counts' || link === 'identity')
    return { link: 'identity', noun: 'mean', raw: 'Observed value', reference: overall };
  const hasOffset = rows.some((row) => known(row.expected) && row.expected !== (row.responses ?? 1));
  const isStated = summary.scale && summary.scale !== 'mean';
  const isRelative = isStated ? summary.scale === 'relative risk' : hasOffset && !(overall < 1 / 3 || overall > 3);
  const per = summary.per && summary.per !== 1 ? ` per ${amount(summary.per)}` : '';
  if (isRelative) return { link: 'log', noun: 'relative risk', raw: 'Raw ratio', reference: 1, exposure: 'Expected' };
  const words = hasOffset
    ? { noun: `rate${per}`, raw: `Raw rate${per}`, exposure: per ? `Exposure / ${amount(summary.per)}` : 'Exposure' }
    : { noun: 'mean count', raw: 'Observed count' };
  return { link: 'log', reference: overall > 0 ? overall : 1, ...words };
}

// With no spatial term, a column such as the g of iid(g) still names the areas if it has one row for each.
function areaColumnOf(model, rows) {
  const isUnique = (name) => name !== model.time_column && distinct(pluck(rows, name)).length === rows.length;
  return model.area_column || (model.fields ? undefined : model.index_columns?.find(isUnique));
}

function labelRows(rows, columns, model, names, quantiles) {
  const others = (model.index_columns ?? []).filter(
    (name) => !Object.values(columns).includes(name) && name in rows[0],
  );
  return rows.map((row, k) => {
    const [area, time, outcome] = rolesOfColumns.map((role) => row[columns[role]]);
    return {
      ...row,
      area,
      time,
      outcome,
      name: row.name || names.get(area) || '',
      others: others.map((name) => row[name]),
      raw: known(row.observed) && exposureOf(row) > 0 ? row.observed / exposureOf(row) : null,
      quantiles: quantiles?.[k],
    };
  });
}

export function readFit({ record, tables }, geometry) {
  const model = record.model ?? {};
  const fitted = tables.fitted ?? [];
  const columns = { area: areaColumnOf(model, fitted), time: model.time_column, outcome: model.outcome_column };
  const names = new Map(geometry?.areas.map((area) => [area.id, area.name]));
  const isPooled = fitted.length > 0 && 'responses' in fitted[0];
  const shownTimes = new Set(pluck(fitted, columns.time));
  const rowless = isPooled ? [] : (tables.areas_without_rows ?? []).filter((row) => shownTimes.has(row[columns.time]));
  const all = [...fitted, ...rowless];
  const rows = fitted.length > 0 ? labelRows(all, columns, model, names, tables.fitted_quantiles) : [];
  const scale = scaleOf(record, fitted);
  if (scale.lacksRaw) for (const row of rows) row.raw = null;
  for (const row of rows) if (row.name) names.set(row.area, row.name);
  const hasAreas = rows[0]?.area !== undefined;
  const ids = new Set(pluck(rows, 'area'));
  const levelsOf = (role) => (hasAreas ? distinct(pluck(rows, role)).filter(Boolean).sort(compareLabels) : []);
  const levelsByTerm = groupBy(tables.effects, 'term');
  const level = record.summary?.level ?? 0.95;
  return {
    record,
    tables,
    model,
    columns,
    rows,
    names,
    hasAreas,
    geometry: geometry?.areas.some((area) => ids.has(area.id)) ? geometry : null,
    polygons: model.fields ? geometry : null, // which hold the cells of a surface
    scale,
    times: levelsOf('time'),
    outcomes: levelsOf('outcome'),
    effects: (model.effects ?? [])
      .filter(({ name }) => levelsByTerm.has(name))
      .flatMap((effect) => drawnEffects(model, { ...effect, rows: levelsByTerm.get(effect.name) })),
    isPooled,
    isPosterior: ['nested', 'mcmc', 'merged', undefined].includes(record.method?.name),
    intervalName: `${percent(level)} interval`,
    exceedName: `P(> ${brief(record.summary?.exceed ?? 1)})`,
    // A threshold that every area clears, or none does, has nothing to show.
    hasExceedance:
      rows.some((row) => row.p_exceed > 0.001) && rows.some((row) => known(row.p_exceed) && row.p_exceed < 0.999),
  };
}

/** What is shown at first: the last time with a response, and the first outcome. */
export function firstSlice(fit) {
  const seen = new Set(
    pluck(
      fit.rows.filter((row) => known(row.observed)),
      'time',
    ),
  );
  return { time: fit.times.findLast((time) => seen.has(time)) ?? fit.times.at(-1), outcome: fit.outcomes[0] };
}

/** The fit of one outcome alone, as each has its own level and spread. */
export function forOutcome(fit, { outcome }) {
  if (!outcome) return fit;
  const rows = fit.rows.filter((row) => row.outcome === outcome);
  return { ...fit, rows, scale: scaleOf(fit.record, rows) };
}

export function rowsOfSlice(fit, { time, outcome }) {
  return fit.rows.filter((row) => (!time || row.time === time) && (!outcome || row.outcome === outcome));
}

/** Such as ", larynx, 2011"; empty if there is one slice only. */
export function sliceSuffix({ time, outcome }) {
  const labels = [outcome, time].filter(Boolean);
  return labels.map((label) => `, ${label}`).join('');
}

export const fittedName = (fit) => `${fit.model.effects?.length > 0 ? 'Smoothed' : 'Fitted'} ${fit.scale.noun}`;
export const nameOfRow = (row) =>
  row.name || row.area || [`Row ${row.row}`, row.time, ...row.others].filter(Boolean).join(', ');

export function headingOfArea(fit, id) {
  const name = fit.names.get(id);
  return name && name !== id ? `${name} (${id})` : id;
}

export const headingOfRow = (fit, row) => (fit.hasAreas ? headingOfArea(fit, row.area) : nameOfRow(row));

export const exposureText = (fit, row) => (fit.scale.link === 'logit' ? amount : number)(row.expected);

/** A row's numbers as [name, value] pairs. */
export function pairsOfRow(fit, row) {
  const { scale } = fit;
  const { exposure } = scale;
  const spread = row.hpd_high - row.hpd_low;
  return [
    [fittedName(fit), estimate(row)],
    known(row.hpd_low) && [fit.intervalName, interval(row)],
    fit.hasExceedance && [fit.exceedName, probability(row.p_exceed)],
    exposure && known(row.raw) && [scale.raw, number(row.raw)],
    [
      'Observed',
      !known(row.observed) ? 'not known' : scale.link === 'identity' ? number(row.raw, spread) : amount(row.observed),
    ],
    exposure && known(row.expected) && [exposure, exposureText(fit, row)],
    fit.isPooled && ['Rows pooled', amount(row.rows)],
  ].filter(Boolean);
}
