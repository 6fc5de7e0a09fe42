import { chainsSection } from '../chains/chains.js';
import { otherTables, page, section } from '../common/frame.js';
import { distinct, pluck } from '../common/data.js';
import { counted, listed, probability } from '../common/format.js';
import { dataTable, numberColumn, textColumn } from '../common/table.js';
import { areaSections } from './areas.js';
import { computationSection, criticismSection } from './criticism.js';
import { derivedSections } from './derived.js';
import { geometryOf } from './geometry.js';
import { overviewOf, titleOf } from './overview.js';
import { parametersSection } from './parameters.js';
import { headingOfArea, readFit } from './reading.js';
import { hotSpotsSection } from './spots.js';
import { surfaceSection } from './surface.js';
import { trendsSection } from './trends.js';

const drawnForFit = [
  'parameters',
  'densities',
  'fitted',
  'fitted_quantiles',
  'pit',
  'effects',
  'curves',
  'grid',
  'boundaries',
  'clusters',
  'draws',
  'chains',
  'hot_spots',
  'new_rows_given',
  'surface',
  'surface_grid',
];

function bordersSection(fit) {
  const borders = [...(fit.tables.boundaries ?? [])].sort((a, b) => b.probability - a.probability);
  return section(
    'Boundaries',
    'For each pair of neighbours, the probability of a step change between them.',
    borders.length > 0 &&
      dataTable(borders, [
        textColumn('Area', (row) => headingOfArea(fit, row.from)),
        textColumn('Neighbour', (row) => headingOfArea(fit, row.to)),
        numberColumn(
          'Probability',
          (row) => row.probability,
          (row) => probability(row.probability),
        ),
      ]),
  );
}

function clustersSection(fit) {
  const rows = fit.tables.clusters ?? [];
  const groupColumn = (name, k) =>
    numberColumn(
      `P(group ${k + 1})`,
      (row) => row[name],
      (row) => probability(row[name]),
    );
  return section(
    'Clusters',
    'The probability that each area belongs to each group. Group 1 has the lowest level.',
    rows.length > 0 &&
      dataTable(rows, [
        textColumn('Area', (row) => headingOfArea(fit, row.area)),
        numberColumn('Likeliest group', (row) => row.group),
        ...Object.keys(rows[0])
          .filter((name) => name.startsWith('probability['))
          .map(groupColumn),
      ]),
  );
}

function unmappedNotes(fit, geometry) {
  if (fit.model.fields) return [];
  if (!fit.hasAreas) return ['There are no maps, as no term of the formula, such as `iid(id)`, names the areas.'];
  const drawn = new Set(
    pluck(
      geometry.areas.filter((area) => area.path),
      'id',
    ),
  );
  const absent = distinct(pluck(fit.rows, 'area')).filter((id) => !drawn.has(id));
  return absent.length > 0 ? [`The map has no polygon for ${counted(absent.length, 'area')}: ${listed(absent)}.`] : [];
}

export function fitPage(result) {
  const geometry = geometryOf(result.outline);
  const fit = readFit(result, geometry);
  if (geometry) result.leftOut.push(...unmappedNotes(fit, geometry));
  return page(
    result,
    titleOf(fit),
    overviewOf(fit),
    surfaceSection(fit),
    derivedSections(fit),
    areaSections(fit),
    hotSpotsSection(fit),
    bordersSection(fit),
    clustersSection(fit),
    trendsSection(fit),
    parametersSection(fit),
    criticismSection(fit),
    chainsSection(result.tables),
    computationSection(fit),
    otherTables(result, [...drawnForFit, ...Object.keys(fit.record.derived ?? {}).map((name) => `derived_${name}`)]),
  );
}
