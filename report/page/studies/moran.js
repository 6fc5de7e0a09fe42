import { chartFigure, dots, guide } from '../common/chart.js';
import { average, known, pluck, spaced } from '../common/data.js';
import { paragraph } from '../common/dom.js';
import { gallery } from '../common/figure.js';
import { number, pValueText } from '../common/format.js';
import { page, section, warningNotice } from '../common/frame.js';
import { plainTable } from '../common/table.js';

function moranScatter(rows) {
  const tip = (row) => () => ({
    heading: row.id,
    pairs: [
      ['Value', number(row.value)],
      ['Neighbours', number(row.neighbours)],
    ],
  });
  return chartFigure('Moran scatterplot', 'If neighbours are alike, the points rise to the right.', () => ({
    x: { title: 'Value in the area' },
    y: { title: 'Among its neighbours' },
    height: 280,
    marks: [
      guide({ x: average(pluck(rows, 'value')) }),
      guide({ y: average(pluck(rows, 'neighbours')) }),
      dots(
        spaced(rows, 3000).map((row) => ({ x: row.value, y: row.neighbours, tip: tip(row) })),
        { fillOpacity: 0.6 },
      ),
    ],
  }));
}

export function moranPage(result) {
  const { record, tables } = result;
  const rows = (tables.moran ?? []).filter((row) => known(row.neighbours));
  const test =
    known(record.p_value) &&
    `${record.p_value < 0.05 ? 'Neighbours are' : 'There is no clear sign that neighbours are'} more alike than other areas (${pValueText(record.p_value)}).`;
  const opening = [
    warningNotice(record),
    paragraph(
      `Moran’s I is ${number(record.statistic)}, where chance alone would give about ${number(record.expected)}. ${test || ''}`,
    ),
  ];
  return page(
    result,
    'Moran’s I',
    opening,
    section('Areas', null, gallery('large', rows.length > 0 && moranScatter(rows)), plainTable(tables.moran)),
  );
}
