import { known, pluck } from '../common/data.js';
import { chooser, html, prose } from '../common/dom.js';
import { figure, gallery, refill } from '../common/figure.js';
import { capitalised, estimate, fixed, hasInterval, interval, probability } from '../common/format.js';
import { section } from '../common/frame.js';
import { dataTable, numberColumn, textColumn } from '../common/table.js';
import { caterpillar } from './caterpillar.js';
import { detailPanel } from './detail.js';
import { fittedColours, layersOf } from './layers.js';
import { Atlas } from './map.js';
import { smallMaps, whichTimes } from './multiples.js';
import {
  exposureText,
  firstSlice,
  fittedName,
  forOutcome,
  headingOfRow,
  nameOfRow,
  pairsOfRow,
  rowsOfSlice,
  sliceSuffix,
} from './reading.js';

function areaColumns(fit) {
  const { scale, rows } = fit;
  const has = (name) => rows.some((row) => known(row[name]));
  const { exposure } = scale;
  return [
    rows.some((row) => row.name) && textColumn('Name', (row) => row.name),
    fit.hasAreas
      ? textColumn(fit.columns.area, (row) => row.area)
      : textColumn('Row', (row) => [row.row, row.time, ...row.others].filter(Boolean).join(', ')),
    numberColumn(fittedName(fit), (row) => row.mean, estimate),
    rows.some(hasInterval) && numberColumn(fit.intervalName, (row) => row.hpd_low, interval),
    fit.hasExceedance &&
      numberColumn(
        fit.exceedName,
        (row) => row.p_exceed,
        (row) => probability(row.p_exceed),
      ),
    has('observed') && scale.link !== 'identity' && numberColumn('Observed', (row) => row.observed),
    exposure &&
      has('expected') &&
      numberColumn(
        exposure,
        (row) => row.expected,
        (row) => exposureText(fit, row),
      ),
    has('raw') &&
      (exposure || scale.link === 'identity') &&
      numberColumn(
        scale.raw,
        (row) => row.raw,
        (row) => estimate(row, 'raw'),
      ),
    has('residual_pearson') &&
      numberColumn(
        'Residual',
        (row) => row.residual_pearson,
        (row) => fixed(row.residual_pearson, 2),
      ),
    fit.isPooled && numberColumn('Rows', (row) => row.rows),
  ].filter(Boolean);
}

function rankingOf(fit, slice, open) {
  const rows = rowsOfSlice(fit, slice);
  const { scale } = fit;
  return [
    gallery(
      'whole',
      caterpillar(`${fit.hasAreas ? 'Areas' : 'Rows'} in order of ${scale.noun}${sliceSuffix(slice)}`, rows, {
        axis: { title: capitalised(scale.noun), log: scale.link === 'log' },
        reference: scale.reference,
        intervalName: fit.intervalName,
        nameOf: nameOfRow,
        tipOf: (row) => ({ heading: headingOfRow(fit, row), pairs: pairsOfRow(fit, row) }),
        open,
      }),
    ),
    dataTable(
      [...rows].sort((a, b) => known(b.mean) - known(a.mean) || b.mean - a.mean),
      areaColumns(fit),
      { open },
    ),
  ];
}

function mapsOf(fit, slice, atlas, open) {
  const openArea = (id) => open(rowsOfSlice(fit, slice).find((row) => row.area === id));
  const isWide = fit.geometry.width > 1.15 * fit.geometry.height;
  const figures = layersOf(fit, slice).map((layer) =>
    figure(layer.title, layer.caption, atlas.painter(layer, openArea)),
  );
  return gallery(isWide ? 'large' : 'medium', figures);
}

function mapsOverTime(fit, atlas, open) {
  const tipOf = (row) => ({ heading: headingOfRow(fit, row) + sliceSuffix(row), pairs: pairsOfRow(fit, row) });
  const scale = fittedColours(fit, pluck(fit.rows, 'mean'));
  return smallMaps(atlas, fittedName(fit), fit.rows, fit.times, { scale, tipOf, open });
}

/** The maps, the maps over time, and the areas in order: sections that follow one choice of time and outcome. */
export function areaSections(fit) {
  if (fit.rows.length === 0) return [];
  const atlas = fit.geometry && new Atlas(fit.geometry);
  const open = detailPanel(fit, (row) => atlas?.select(row?.area));
  const slice = firstSlice(fit);
  const [maps, ranking, mapMenus, rankingMenus] = [html('div'), html('div'), html('div'), html('div')];
  const overTime = atlas && fit.times.length > 1 && html('div');

  function show(change, chosenIn) {
    Object.assign(slice, change);
    const menu = (role, options, place) =>
      chooser(capitalised(fit.columns[role] ?? role), options, slice[role], (option) =>
        show({ [role]: option }, place),
      );
    for (const place of [mapMenus, rankingMenus].filter((each) => each !== chosenIn)) {
      refill(place, menu('outcome', fit.outcomes, place), menu('time', fit.times, place));
    }
    if (atlas) refill(maps, mapsOf(forOutcome(fit, slice), slice, atlas, open));
    if (overTime && !('time' in change)) refill(overTime, mapsOverTime(forOutcome(fit, slice), atlas, open));
    refill(ranking, rankingOf(forOutcome(fit, slice), slice, open));
    open(null);
  }

  show({});
  const hint = (text) => html('p', { class: 'lead hint' }, prose(text));
  const details = fit.isPooled ? 'its details' : 'its whole distribution';
  const noThreshold =
    fit.hasExceedance || fit.isPooled
      ? ''
      : ' To map the probability of exceeding a threshold, set one with `--exceed`.';
  const noMaps = atlas || !fit.hasAreas ? '' : ' Give the fit polygons, with `--map`, to see these values as maps.';
  return [
    atlas &&
      section(
        'Maps',
        null,
        hint(`Point at an area for its numbers, and click it for ${details}.${noThreshold}`),
        mapMenus,
        maps,
      ),
    overTime &&
      section('Over time', `${whichTimes(fit.times)}, on one scale. Click an area for its own series.`, overTime),
    section(
      fit.hasAreas ? 'Areas' : 'Fitted values',
      null,
      hint(`Click a heading to sort, or a row for ${details}.${noMaps}`),
      rankingMenus,
      ranking,
    ),
  ];
}
