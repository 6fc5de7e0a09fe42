import { band, chart, guide, line } from '../common/chart.js';
import { probabilityScale, ratioScale, sequentialScale, seriesColour, signedScale } from '../common/colours.js';
import { compareLabels, distinct, extent, groupBy, known, pluck } from '../common/data.js';
import { chooser, facts, html } from '../common/dom.js';
import { figure, gallery, refill } from '../common/figure.js';
import { brief, capitalised, estimate, interval, number, probability } from '../common/format.js';
import { section } from '../common/frame.js';
import { dataTable, numberColumn, textColumn } from '../common/table.js';
import { caterpillar } from './caterpillar.js';
import { Atlas } from './map.js';
import { smallMaps, whichTimes } from './multiples.js';
import { headingOfArea } from './reading.js';
import { timeAxis } from './trends.js';

const mostSeries = 4;

/** What a quantity is compared with: its threshold or zero, whichever lies within its intervals. */
function referenceOf(rows, exceed) {
  const [low, high] = extent(rows.flatMap((row) => [row.hpd_low, row.hpd_high]));
  if (low < 0 && high > 0 && exceed === 1) return { reference: 0, chance: 'p_positive' };
  return low < exceed && exceed < high ? { reference: exceed, chance: 'p_exceed' } : {};
}

/** A derived table with a role for each column of `by`: the area, the time, or a stratum. */
function readQuantity(fit, name, { expression, by, ordered, exceed, mc_error: error }) {
  const table = fit.tables[`derived_${name}`] ?? [];
  const levels = (column) => distinct(pluck(table, column));
  const area = by.find((column) => column === (fit.columns.area ?? (fit.polygons && 'area')));
  const times = by.filter((column) => column !== area && ordered.includes(column));
  const time = times.find((column) => column === fit.columns.time) ?? times[0];
  const others = by.filter((column) => column !== area && column !== time);
  // Without a map, one column is spread along the chart, or drawn as a few series.
  const sizes = [...others].sort((a, b) => levels(b).length - levels(a).length);
  const spread = area ?? (time ? sizes.find((column) => levels(column).length <= mostSeries) : sizes[0]);
  const rows = table.map((row) => ({ ...row, cells: row, area: row[area], time: row[time] }));
  return {
    ...{ name, expression, by, error, rows, area, time, spread, levels },
    ...referenceOf(rows, exceed),
    strata: others.filter((column) => column !== spread),
    labelOf: (row, column) => (column === area ? headingOfArea(fit, row.area) : row.cells[column]),
  };
}

const chanceName = (quantity) => `P(> ${brief(quantity.reference, 3)})`;

function derivedPairs(fit, quantity, row) {
  return [
    [quantity.name, estimate(row)],
    [fit.intervalName, interval(row)],
    quantity.chance && [chanceName(quantity), probability(row[quantity.chance])],
  ].filter(Boolean);
}

const derivedTip = (fit, quantity) => (row) => ({
  heading: quantity.by.map((column) => quantity.labelOf(row, column)).join(', '),
  pairs: derivedPairs(fit, quantity, row),
});

function derivedColours({ reference }, rows) {
  const means = pluck(rows, 'mean');
  if (reference === 0) return signedScale(means);
  if (reference > 0 && extent(means)[0] > 0) return ratioScale(means, reference);
  return sequentialScale(means, 'yellowgreenblue');
}

function seriesFigure(fit, quantity, title, series) {
  const { axis, place } = timeAxis(quantity.levels(quantity.time), quantity.time);
  const colourAt = (k) => (series.size > 1 ? seriesColour(k) : undefined);
  const bandOf = (rows, k) =>
    band(
      rows.map((row) => ({ x: place(row.time), y: row.hpd_low, y2: row.hpd_high })),
      colourAt(k) && { fill: colourAt(k), fillOpacity: 0.25 },
    );
  const lineOf = (rows, k) =>
    line(
      rows.map((row) => ({ x: place(row.time), y: row.mean })),
      colourAt(k) && { stroke: colourAt(k) },
    );
  // Rates by age span orders of magnitude.
  const all = [...series.values()].flat();
  const [least, most] = extent(pluck(all, 'mean'));
  const log = extent(pluck(all, 'hpd_low'))[0] > 0 && most > 100 * least;
  return figure(
    title,
    `The band is the ${fit.intervalName} at each point.${log ? ' The scale is logarithmic.' : ''}`,
    chart(() => ({
      x: { ...axis, tight: true },
      y: { title: quantity.name, log },
      height: 240,
      legend: series.size > 1 ? [...series.keys()].map((label, k) => ({ label, colour: colourAt(k) })) : [],
      marks: [
        [...series.values()].map(bandOf),
        quantity.chance && guide({ y: quantity.reference }),
        [...series.values()].map(lineOf),
      ],
    })),
  );
}

function mapsInTime(fit, quantity, rows, atlas) {
  const byArea = groupBy(rows, 'area');
  const headings = new Map([...byArea.keys()].map((id) => [headingOfArea(fit, id), id]));
  const place = html('div');
  function showArea(id) {
    const heading = headingOfArea(fit, id);
    atlas?.select(id);
    refill(
      place,
      chooser('Area', [...headings.keys()].sort(compareLabels), heading, (chosen) => showArea(headings.get(chosen))),
      gallery('whole', seriesFigure(fit, quantity, `${quantity.name} in ${heading}`, new Map([[id, byArea.get(id)]]))),
    );
  }
  showArea(rows[0].area);
  const times = quantity.levels(quantity.time);
  const options = {
    scale: derivedColours(quantity, rows),
    tipOf: derivedTip(fit, quantity),
    open: (row) => showArea(row.area),
  };
  return [
    atlas && html('p', { class: 'lead hint' }, `${whichTimes(times)}, on one scale. Click an area for its own series.`),
    atlas && smallMaps(atlas, quantity.name, rows, times, options),
    place,
  ];
}

function derivedMaps(fit, quantity, rows, atlas) {
  const rowOf = new Map(rows.map((row) => [row.area, row]));
  const mapOf = (title, caption, scale, of) => {
    const value = (id) => (rowOf.has(id) ? of(rowOf.get(id)) : null);
    const tip = (id) => rowOf.has(id) && derivedTip(fit, quantity)(rowOf.get(id));
    return figure(
      title,
      caption,
      atlas.painter({ title, scale, value, tip }, (id) => atlas.select(id)),
    );
  };
  const widthOf = (row) => (known(row.hpd_low) ? row.hpd_high - row.hpd_low : null);
  return gallery(
    'large',
    mapOf(quantity.name, 'The posterior mean in each area.', derivedColours(quantity, rows), (row) => row.mean),
    quantity.chance
      ? mapOf(chanceName(quantity), null, probabilityScale(), (row) => row[quantity.chance])
      : mapOf(`Width of the ${fit.intervalName}`, null, sequentialScale(rows.map(widthOf), 'purples'), widthOf),
  );
}

function derivedFigures(fit, quantity, rows, atlas) {
  if (rows.length === 0) return html('p', {}, 'No row has these values.');
  if (quantity.time && quantity.area) return mapsInTime(fit, quantity, rows, atlas);
  if (quantity.time) {
    const series = groupBy(
      rows.map((row) => ({ ...row, series: row.cells[quantity.spread] })),
      'series',
    );
    return gallery('whole', seriesFigure(fit, quantity, `${quantity.name} by ${quantity.time}`, series));
  }
  if (rows.length === 1) return facts(derivedPairs(fit, quantity, rows[0]));
  return [
    atlas && derivedMaps(fit, quantity, rows, atlas),
    gallery(
      'whole',
      caterpillar(`${quantity.name} in order`, rows, {
        axis: { title: quantity.name },
        reference: quantity.reference,
        intervalName: fit.intervalName,
        nameOf: (row) => fit.names.get(row.area) || row.cells[quantity.spread],
        tipOf: derivedTip(fit, quantity),
      }),
    ),
  ];
}

function derivedTable(fit, quantity, rows) {
  const { by, chance, labelOf } = quantity;
  const columns = [
    ...by.map((column) => textColumn(capitalised(column), (row) => labelOf(row, column))),
    numberColumn(quantity.name, (row) => row.mean, estimate),
    numberColumn(fit.intervalName, (row) => row.hpd_low, interval),
    chance &&
      numberColumn(
        chanceName(quantity),
        (row) => row[chance],
        (row) => probability(row[chance]),
      ),
  ];
  return rows.length > 1 && dataTable(rows, columns.filter(Boolean));
}

function quantitySection(fit, quantity) {
  const geometry = fit.geometry ?? fit.polygons;
  const atlas = quantity.area && geometry && new Atlas(geometry);
  const chosen = new Map(quantity.strata.map((column) => [column, quantity.levels(column)[0]]));
  const place = html('div');
  function show() {
    const rows = quantity.rows.filter((row) => [...chosen].every(([column, level]) => row.cells[column] === level));
    refill(place, derivedFigures(fit, quantity, rows, atlas), derivedTable(fit, quantity, rows));
  }
  const menuOf = (column) =>
    chooser(capitalised(column), quantity.levels(column), chosen.get(column), (level) => {
      chosen.set(column, level);
      show();
    });
  show();
  const error =
    quantity.error > 0 ? ` Its intervals’ ends have a Monte Carlo error of ${quantity.error.toPrecision(2)} sd.` : '';
  return section(
    `Derived: ${quantity.name}`,
    `\`${quantity.expression.replaceAll('`', '')}\`, from \`derived_${quantity.name}.csv\`.${error}`,
    quantity.strata.map(menuOf),
    place,
  );
}

/** Each derived table as suits it: maps, a series with a band, or ranked intervals. */
export const derivedSections = (fit) =>
  Object.entries(fit.record.derived ?? {}).map(([name, entry]) => quantitySection(fit, readQuantity(fit, name, entry)));
