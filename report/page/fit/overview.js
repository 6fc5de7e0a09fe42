import { distinct, known, pluck } from '../common/data.js';
import { bullets, html, paragraph } from '../common/dom.js';
import { amount, capitalised, counted, estimate, hasInterval, listed, number, percent } from '../common/format.js';
import { panel, verdict, warningsOf } from '../common/frame.js';
import { mixingSentence } from '../chains/chains.js';
import { sideOf } from './caterpillar.js';
import { misfitsOf } from './criticism.js';
import { boundariesOf } from './layers.js';
import { firstSlice, forOutcome, nameOfRow, rowsOfSlice } from './reading.js';

const familyWords = {
  poisson: 'Poisson',
  binomial: 'binomial',
  gaussian: 'Gaussian',
  negbin: 'negative binomial',
  zip: 'zero-inflated Poisson',
  betabinomial: 'beta-binomial',
  zinb: 'zero-inflated negative binomial',
  hurdle: 'Poisson hurdle',
  'hurdle-negbin': 'negative binomial hurdle',
  student: 'Student t',
  weibull: 'Weibull survival',
  cox: 'Cox survival',
};
const methodWords = {
  nested: 'a nested Laplace approximation',
  mcmc: 'MCMC',
  merged: 'merging several fits',
  mode: 'finding the posterior mode',
  'clayton-kaldor': 'Clayton and Kaldor’s empirical Bayes method',
  'yasui-lele': 'Yasui and Lele’s estimating equations',
};
const termWords = [
  [/\b(icar|bym2?|leroux|car|dissimilarity|localised|shared)\(/, 'each area borrows strength from its neighbours'],
  [/\b(rw1|rw2|ar1)\(/, 'each time borrows from those around it'],
  [/\bdissimilarity\(/, 'unlike neighbours may be parted by a boundary'],
  [/\blocalised\(/, 'areas fall into groups with their own levels'],
  [/\biid\(/, 'unstructured effects allow for extra variation'],
];

const responseOf = ({ model }) => model.response ?? model.formula?.split('~')[0].trim() ?? 'the response';
const code = (text) => `\`${text.replaceAll('`', '')}\``;
const areaCount = (fit) => fit.model.areas ?? distinct(pluck(fit.rows, 'area')).length;

export function titleOf(fit) {
  const place = fit.hasAreas ? ` in ${counted(areaCount(fit), 'area')}` : '';
  const subject = /^(observed|obs|y|count|response)$/i.test(responseOf(fit)) ? '' : ` of “${responseOf(fit)}”`;
  return capitalised(fit.scale.noun) + subject + place;
}

function whatWasFitted(fit) {
  const { model, record } = fit;
  const extents = [
    known(model.rows) && counted(model.rows, 'row'),
    fit.times.length > 1 && `${fit.columns.time} ${fit.times[0]} to ${fit.times.at(-1)}`,
    fit.outcomes.length > 1 && counted(fit.outcomes.length, 'outcome'),
  ].filter(Boolean);
  const terms = termWords.filter(([pattern]) => pattern.test(model.formula)).map(([, words]) => words);
  const family = model.families ? 'joint' : (familyWords[model.family] ?? model.family);
  const predicted = model.prior_only ? 0 : model.rows - model.observed_rows;
  return [
    `A ${family} model of ${code(responseOf(fit))} (${extents.join('; ')}), ` +
      `fitted by ${methodWords[record.method?.name] ?? record.method?.name}.`,
    terms.length > 0 && `${capitalised(terms.join('; '))}.`,
    predicted > 0 && `${counted(predicted, 'row has', 'rows have')} no response.`,
    fit.scale.noun === 'relative risk' && 'A relative risk of 1 means as many cases as expected, and 2 twice as many.',
  ]
    .filter(Boolean)
    .join(' ');
}

function areaFindings(fit, slice) {
  const rows = rowsOfSlice(fit, slice)
    .filter((row) => known(row.mean))
    .sort((a, b) => b.mean - a.mean);
  if (rows.length < 2) return [];
  const { noun, reference } = fit.scale;
  const when = [slice.outcome && `for ${slice.outcome}`, slice.time && `in ${slice.time}`].filter(Boolean).join(' ');
  const at = (row) => `${estimate(row)} in ${fit.hasAreas && !row.name ? 'area ' : ''}${nameOfRow(row)}`;
  const isLevel = estimate(rows[0]) === estimate(rows.at(-1));
  const range = isLevel ? `is ${estimate(rows[0])} throughout` : `runs from ${at(rows.at(-1))} to ${at(rows[0])}`;
  const findings = [capitalised(`${when ? `${when}, ` : ''}the ${fit.isPooled ? 'crude ' : ''}${noun} ${range}.`)];
  if (isLevel || !known(reference) || !rows.some(hasInterval)) return findings;

  const [above, below] = [1, -1].map((side) => rows.filter((row) => sideOf(row, reference) === side));
  const unit = fit.hasAreas ? 'area' : 'row';
  const named = above.length > 0 && above.every((row) => row.name) ? ` (${listed(pluck(above, 'name'))})` : '';
  const mark = reference === 1 ? '1' : `the overall ${number(reference)}${fit.times.length > 1 ? ' of all times' : ''}`;
  const tally =
    above.length + below.length === 0
      ? `No ${unit} differs clearly from ${mark}: each ${fit.intervalName} includes it.`
      : `Going by ${fit.intervalName}s, it is clearly above ${mark} in ${above.length > 0 ? counted(above.length, unit) : `no ${unit}`}${named}, and clearly below in ` +
        `${below.length > 0 ? amount(below.length) : 'none'}.`;
  return [...findings, tally];
}

// A coefficient's median and interval carry over to a ratio exactly, as its mean would not.
function effectInWords(fit, row) {
  const centre = row['q0.5'] ?? row.mean ?? row.mode;
  const direction = centre > 0 ? 'higher' : 'lower';
  if (!fit.scale.ratio) {
    const [change, ...ends] = [centre, row.hpd_low, row.hpd_high].map(Math.abs);
    const text = (value) => number(value, row.hpd_high - row.hpd_low);
    return `a ${fit.scale.predictor === 'probit scale' ? 'probit' : 'mean'} that is ${text(change)} ${direction} (${ends
      .sort((a, b) => a - b)
      .map(text)
      .join(' to ')})`;
  }
  const what = fit.scale.ratio;
  const ratios = [centre, row.hpd_low, row.hpd_high].map(Math.exp);
  if (ratios[0] >= 2) return `${number(ratios[0])} times the ${what} (${number(ratios[1])} to ${number(ratios[2])})`;
  const [change, ...ends] = ratios.map((ratio) => Math.abs(ratio - 1));
  const range = ends
    .sort((a, b) => a - b)
    .map((end) => percent(end, 2))
    .join(' to ');
  return `${percent(change, 2)} ${direction} ${what} (${range})`;
}

function covariateFindings(fit) {
  const coefficients = fit.model.coefficients ?? [];
  // One coefficient of a spline or of an interaction means nothing by itself.
  const interacting = coefficients.filter((name) => name.includes(':')).flatMap((name) => name.split(':'));
  const isPlain = (name) =>
    coefficients.includes(name) && !/^intercept|^zero\.|^ns\(|:/.test(name) && !interacting.includes(name);
  const rows = (fit.tables.parameters ?? []).filter((row) => isPlain(row.name) && hasInterval(row));
  const [clear, unclear] = [true, false].map((wanted) => rows.filter((row) => (sideOf(row, 0) !== 0) === wanted));
  const outcomes = distinct(pluck(fit.rows, 'outcome')).filter(Boolean);
  const outcomeOf = (name) => outcomes.find((label) => name.endsWith(`[${label}]`));
  const inWords = (row) => effectInWords(forOutcome(fit, { outcome: outcomeOf(row.name) }), row);
  const subject = ({ name }) => {
    const outcome = outcomeOf(name);
    const own = outcome ? name.slice(0, -outcome.length - 2) : name;
    const words = own.endsWith(']') ? `against the baseline, ${code(own)}` : `one unit more of ${code(own)}`;
    return capitalised(outcome ? `for ${outcome}, ${words}` : words);
  };
  const names = (some) =>
    listed(
      some.map((row) => code(row.name)),
      5,
    );
  return [
    ...clear.slice(0, 3).map((row) => `${subject(row)} goes with ${inWords(row)}.`),
    clear.length > 3 && `There is also a clear association with ${names(clear.slice(3))}.`,
    unclear.length > 0 && `There is no clear association with ${names(unclear)}.`,
  ];
}

function structureFindings(fit) {
  const { boundaries, clusters } = fit.tables;
  const groups = distinct(pluck(clusters ?? [], 'group')).length;
  return [
    boundaries &&
      `Of ${counted(boundaries.length, 'border')}, ${counted(boundariesOf(fit).length, 'is a boundary', 'are boundaries')}, more likely than not.`,
    clusters &&
      (groups > 1
        ? `The areas fall into ${groups} groups.`
        : 'No cluster stands out: every area has the same likeliest group.'),
  ];
}

function trustVerdict(fit) {
  const warnings = warningsOf(fit.record);
  const misfits = fit.model.prior_only ? [] : misfitsOf(fit);
  const limits = [
    fit.model.prior_only && 'The responses were ignored: this page shows the prior, not findings.',
    !fit.isPosterior &&
      'These are point estimates. Any intervals are rough, and likely to be too narrow; the default method gives full ones.',
  ].filter(Boolean);
  const concerns = [...limits, ...warnings, ...misfits];
  if (concerns.length > 0) {
    const headline =
      warnings.length > 0
        ? 'These results may be wrong: read this first'
        : limits.length > 0
          ? 'Use these results with care'
          : 'The computation went well, but the model may not suit the data';
    return verdict('caution', headline, bullets(concerns));
  }
  const error = fit.record.diagnostics?.error;
  const checked = [
    known(fit.record.diagnostics?.moran?.p_value) && 'spatial pattern left in the residuals',
    fit.tables.pit && 'excess variation',
  ].filter(Boolean);
  return verdict(
    'good',
    'No sign of trouble',
    paragraph(
      [
        `The computation raised no warning${checked.length > 0 ? `, and there is no strong sign of ${checked.join(' or of ')}` : ''}.`,
        ...(known(error) && fit.record.method?.name === 'nested'
          ? [`It estimates that no quantile from 0.1% to 99.9% is out by more than ${error.toPrecision(2)} standard deviations.`]
          : []),
        fit.record.method?.name === 'mcmc'
          ? mixingSentence(fit.tables)
          : 'To confirm the approximation against exact sampling, run `lapwing check`.',
      ].join(' '),
    ),
  );
}

/** The first screen: whether to trust the fit, what it was, and what it found. */
export function overviewOf(fit) {
  const slices = (fit.outcomes.length > 0 ? fit.outcomes.slice(0, 3) : [null]).map((outcome) => ({
    ...firstSlice(fit),
    outcome,
  }));
  const ofAreas = slices.map((slice) => areaFindings(forOutcome(fit, slice), slice));
  const findings = [
    slices.length > 1 ? ofAreas.map((sentences) => sentences.join(' ')) : ofAreas[0],
    covariateFindings(fit),
    structureFindings(fit),
  ]
    .flat()
    .filter(Boolean);
  return [
    trustVerdict(fit),
    html(
      'div',
      { class: 'split' },
      panel('What was fitted', paragraph(whatWasFitted(fit))),
      panel(fit.model.prior_only ? 'What the prior implies' : 'What was found', bullets(findings)),
    ),
  ];
}
