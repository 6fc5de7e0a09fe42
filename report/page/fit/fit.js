import { chainsSection } from '../chains/chains.js';
import { otherTables, page, section } from '../common/frame.js';
import { probability } from '../common/format.js';
import { dataTable, numberColumn, textColumn } from '../common/table.js';
import { areaSections } from './areas.js';
import { computationSection, criticismSection } from './criticism.js';
import { geometryOf } from './geometry.js';
import { overviewOf, titleOf } from './overview.js';
import { parametersSection } from './parameters.js';
import { headingOfArea, readFit } from './reading.js';
import { trendsSection } from './trends.js';

const drawnForFit = [
  'parameters', 'densities', 'fitted', 'fitted_quantiles', 'pit', 'effects', 'curves', 'grid', 'boundaries', 'draws', 'chains',
];

function bordersSection(fit) {
  const borders = [...(fit.tables.boundaries ?? [])].sort((a, b) => b.probability - a.probability);
  return section('Boundaries', 'For each pair of neighbours, the probability of a step change between them.',
    borders.length > 0 && dataTable(borders, [
      textColumn('Area', (row) => headingOfArea(fit, row.from)),
      textColumn('Neighbour', (row) => headingOfArea(fit, row.to)),
      numberColumn('Probability', (row) => row.probability, (row) => probability(row.probability)),
    ]));
}

export function fitPage(result) {
  const fit = readFit(result, geometryOf(result.outline));
  if (result.outline && !fit.geometry) result.leftOut.push('There are no maps, as no term of the formula names the areas of the polygons.');
  return page(result, titleOf(fit), overviewOf(fit),
    areaSections(fit),
    bordersSection(fit),
    otherTables(result, drawnForFit),
    trendsSection(fit),
    parametersSection(fit),
    criticismSection(fit),
    chainsSection(result.tables),
    computationSection(fit));
}
