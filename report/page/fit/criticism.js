import { bars, chart, guide, rules } from '../common/chart.js';
import { hue } from '../common/colours.js';
import { known, pluck, sum } from '../common/data.js';
import { facts, html, paragraph } from '../common/dom.js';
import { figure, gallery } from '../common/figure.js';
import { number, percent, pValueText } from '../common/format.js';
import { panel, panels, recordFacts, section } from '../common/frame.js';
import { gridFigures } from './grid.js';

const criterionNames = {
  waic: 'WAIC',
  p_waic: 'Effective parameters, by WAIC',
  dic: 'DIC',
  p_dic: 'Effective parameters, by DIC',
  lmpl: 'Leave-one-out log score (LMPL)',
  lgo: 'Leave-group-out log score',
  log_marginal_likelihood: 'Log marginal likelihood',
  deviance_explained: 'Deviance explained, %',
};

const pitCounts = (fit) => pluck(fit.tables.pit ?? [], 'count');

/** Signs that the model does not suit the data, as sentences. Each needs strong evidence, and a size that matters. */
export function misfitsOf(fit) {
  const { statistic, p_value: p } = fit.record.diagnostics?.moran ?? {};
  const counts = pitCounts(fit);
  const total = sum(counts);
  const outer = (counts[0] + counts.at(-1)) / total;
  return [
    statistic > 0.05 &&
      known(p) &&
      p < 0.01 &&
      `Neighbours have similar residuals (Moran’s I is ${number(statistic)}, ${pValueText(p)}): ` +
        'the model misses some spatial pattern, and its intervals may be too narrow.',
    outer > Math.max(0.25, 0.2 + 3 * Math.sqrt(0.16 / total)) &&
      `The data vary more than the model allows: ${percent(outer, 2)} of the responses fall outside their 80% prediction intervals.`,
  ].filter(Boolean);
}

function pitFigure(fit) {
  const counts = pitCounts(fit);
  const even = sum(counts) / counts.length;
  if (!(even > 0)) return null;
  const margin = 1.96 * Math.sqrt(even * (1 - 1 / counts.length));
  const caption =
    'Where each response falls in its prediction from the others. Bars should be level, mostly between the dashed lines. ' +
    `A U means too little spread in the model${fit.scale.link === 'identity' ? '' : '; very small counts make a hump by themselves'}.`;
  return figure(
    'PIT histogram',
    caption,
    chart(() => ({
      x: { title: 'Probability integral transform', domain: [0, 1] },
      y: { title: 'Responses', whole: true },
      height: 150,
      marks: [
        bars(
          counts.map((y, k) => ({ x: k / counts.length, x2: (k + 1) / counts.length, y, y2: 0 })),
          { stroke: 'white' },
        ),
        rules([{ y: even }], { stroke: hue.blue, strokeWidth: 1 }),
        guide({ y: Math.max(0, even - margin) }, { y: even + margin }),
      ],
    })),
  );
}

function moranPanel({ statistic, p_value: p } = {}) {
  if (!known(statistic)) return null;
  const reading =
    statistic > 0 && p < 0.05
      ? 'Neighbours’ residuals are more alike than chance would make them.'
      : 'There is no sign of spatial pattern that the model has missed.';
  return panel(
    'Moran’s I of the residuals',
    paragraph(`${number(statistic)}${known(p) ? ` (${pValueText(p)}). ${reading}` : ''}`),
  );
}

export function criticismSection(fit) {
  const { criteria = {}, diagnostics = {} } = fit.record;
  const pairs = Object.entries(criterionNames)
    .filter(([key]) => known(criteria[key]))
    .map(([key, name]) => [name, number(criteria[key], 1)]);
  const advice = 'Between models of the same data, prefer the lower WAIC or DIC, and the higher log score.';
  return section(
    'Goodness of fit',
    null,
    panels(
      pitFigure(fit),
      panel('Criteria', pairs.length > 0 && [facts(pairs), html('p', { class: 'note' }, advice)]),
      moranPanel(diagnostics.moran),
    ),
  );
}

export function computationSection(fit) {
  const { moran, ...diagnostics } = fit.record.diagnostics ?? {};
  const { name, ...settings } = fit.record.method ?? {};
  const listing = panel(
    'Diagnostics',
    recordFacts({ method: name, ...settings, seconds: fit.record.seconds?.fit, ...diagnostics }),
  );
  const grids = gridFigures(fit);
  return section(
    'Computation',
    null,
    grids.length === 1 ? html('div', { class: 'split' }, grids, listing) : [gallery('medium', grids), listing],
  );
}
