import { chartFigure, guide, intervalMarks, rowAxis } from '../common/chart.js';
import { seriesColour } from '../common/colours.js';
import { distinct, extent, groupBy, known, pluck } from '../common/data.js';
import { bullets, paragraph } from '../common/dom.js';
import { gallery } from '../common/figure.js';
import { amount, counted, listed, number, percent } from '../common/format.js';
import { choosing, otherTables, page, panel, section, warningNotice } from '../common/frame.js';

// For each measure: its title, and the value that it should have at a nominal level.
const studyMeasures = {
  coverage_hpd: { title: 'Coverage of HPD intervals', target: (level) => level, isShare: true },
  coverage_equal_tail: { title: 'Coverage of equal-tailed intervals', target: (level) => level, isShare: true },
  miss_low: { title: 'Misses in the lower tail', target: (level) => (1 - level) / 2, isShare: true },
  miss_high: { title: 'Misses in the upper tail', target: (level) => (1 - level) / 2, isShare: true },
  bias: { title: 'Bias', target: () => 0 },
  mse: { title: 'Mean squared error' },
  rmad: { title: 'Relative mean absolute deviation' },
  width: { title: 'Width of intervals' },
};

const levelOfRow = (row) => (row.level ? Number(row.level) : NaN);
const measureOfRow = (row) => studyMeasures[row.measure] ?? { title: row.measure.replaceAll('_', ' ') };
const measureTitle = (row) =>
  measureOfRow(row).title + (known(levelOfRow(row)) ? ` at ${percent(levelOfRow(row))}` : '');
const quantityName = (name) => (name === 'fitted' ? 'Fitted values' : name);

// A row of the chart for each arm. Shares have one domain across figures, so that they can be read side by side.
function armsFigure(name, rows, arms, domain) {
  const { target, isShare } = measureOfRow(rows[0]);
  const text = isShare ? (value) => percent(value, 3) : number;
  const point = (row) => ({
    x: row.value,
    low: row.value - 1.96 * row.se,
    high: row.value + 1.96 * row.se,
    y: arms.indexOf(row.arm),
    colour: seriesColour(arms.indexOf(row.arm)),
    tip: () => ({
      heading: row.arm,
      pairs: [
        [measureTitle(row), text(row.value)],
        ['Monte Carlo error', text(row.se)],
      ],
    }),
  });
  return chartFigure(quantityName(name), null, (width) => ({
    x: { title: measureTitle(rows[0]), ...(isShare ? { domain, format: percent, clamp: true } : { include: [0] }) },
    y: rowAxis(arms, width),
    height: 26 * arms.length + 10,
    marks: [target && guide({ x: target(levelOfRow(rows[0])) }), intervalMarks(rows.map(point))],
  }));
}

function measureFigures(rows, arms) {
  const target = measureOfRow(rows[0]).target?.(levelOfRow(rows[0]));
  const [low, high] = extent([target, ...rows.flatMap((row) => [row.value - 2 * row.se, row.value + 2 * row.se])]);
  const domain = [Math.max(0, low - 0.02), Math.min(1, high + 0.02)];
  return gallery(
    'medium',
    [...groupBy(rows, 'name')].map(([name, own]) => armsFigure(name, own, arms, domain)),
  );
}

function measureChooser(rows, arms) {
  const rowsOf = (title) => rows.filter((row) => measureTitle(row) === title);
  return choosing('Measure', distinct(rows.map(measureTitle)), (title) => measureFigures(rowsOf(title), arms));
}

// Three standard errors, as many coverages are looked at together.
function missedCoverages(rows) {
  // A share's own standard error shrinks to 0 as it nears 100%, so that of the nominal rate is the test.
  const errorOf = (row) =>
    row.name === 'fitted' ? row.se : Math.sqrt((levelOfRow(row) * (1 - levelOfRow(row))) / row.replicates);
  const miss = (row) => Math.abs(row.value - levelOfRow(row));
  return rows.filter((row) => miss(row) > 3 * errorOf(row)).sort((a, b) => miss(b) - miss(a));
}

function studyFindings(coverages, runs = []) {
  const missed = groupBy(missedCoverages(coverages), 'arm');
  const sound = distinct(pluck(coverages, 'arm')).filter((arm) => !missed.has(arm));
  const missText = ([arm, rows]) =>
    `With \`${arm}\`, coverage is off for ${listed(distinct(rows.map((row) => `\`${row.name}\``)))}: at worst, ` +
    `${percent(rows[0].value, 3)} for the ${percent(levelOfRow(rows[0]))} intervals of \`${rows[0].name}\`.`;
  return [
    sound.length > 0 &&
      `Every coverage is within three Monte Carlo errors of its nominal rate with ${listed(
        sound.map((arm) => `\`${arm}\``),
        12,
      )}.`,
    ...[...missed].map(missText),
    ...runs.map(({ arm, failures }) => failures > 0 && `With \`${arm}\`, ${counted(failures, 'fit')} failed.`),
  ].filter(Boolean);
}

export function studyPage(result) {
  const { record, tables } = result;
  const rows = (tables.study ?? []).filter((row) => known(row.value));
  const arms = distinct(pluck(rows, 'arm'));
  const isCoverage = (row) => row.measure.startsWith('coverage');
  const opening = [
    warningNotice(record),
    paragraph(
      `${known(record.replicates) ? amount(record.replicates) : 'Many'} data sets were simulated from a known truth, ` +
        `and each was fitted in ${counted(arms.length, 'way')}.`,
    ),
    panel('What was found', bullets(studyFindings(rows.filter(isCoverage), tables.arms))),
  ];
  return page(
    result,
    record.title || 'Simulation study',
    opening,
    section(
      'Coverage',
      'How often the intervals held the truth. Bars are 95% Monte Carlo intervals, and the dashed line is the nominal rate.',
      measureChooser(rows.filter(isCoverage), arms),
    ),
    section(
      'Accuracy',
      'Bars are 95% Monte Carlo intervals.',
      measureChooser(
        rows.filter((row) => !isCoverage(row)),
        arms,
      ),
    ),
    otherTables(result, []),
  );
}
