import { colourOf, ink, probabilityScale, sequentialScale } from '../common/colours.js';
import { clamp, compareLabels, distinct, extent, groupBy, known, pluck, spaced } from '../common/data.js';
import { html, svg } from '../common/dom.js';
import { figure, gallery } from '../common/figure.js';
import { brief, estimate, interval, number, probability } from '../common/format.js';
import { choosing, section } from '../common/frame.js';
import { showTooltip } from '../common/tooltip.js';
import { fittedColours } from './layers.js';
import { legendHeight, legendOf } from './legend.js';
import { fittedName, nameOfRow, pairsOfRow } from './reading.js';

// Maps of a field over points: the locations as dots, over the predicted surface if the new rows form a grid.

const tallestSurface = 480;
const mostDots = 5000;

/** From coordinates to pixels, for a box drawn as large as fits. A degree of longitude shrinks with the latitude. */
function viewOfBox([left, right], [bottom, top], isLonlat, width) {
  const squeeze = isLonlat ? Math.cos(((bottom + top) * Math.PI) / 360) : 1;
  const scale = Math.min((width - 16) / (squeeze * (right - left)), tallestSurface / (top - bottom));
  return {
    height: Math.ceil(scale * (top - bottom)) + 16,
    x: (x) => width / 2 + squeeze * scale * (x - (left + right) / 2),
    y: (y) => 8 + scale * (top - y),
  };
}

const edgesOfGrid = (grid) => [
  [grid.left, grid.left + grid.across * grid.step_x],
  [grid.bottom, grid.bottom + grid.up * grid.step_y],
];

/** One pixel for each cell, which the page stretches. */
function cellPicture(fit, grid, cells, layer, view) {
  const canvas = html('canvas', { width: grid.across, height: grid.up });
  const context = canvas.getContext('2d');
  for (const cell of cells) {
    context.fillStyle = colourOf(layer.scale, layer.of(cell));
    context.fillRect(cell.i, grid.up - 1 - cell.j, 1, 1);
  }
  const cellAt = new Map(cells.map((cell) => [cell.j * grid.across + cell.i, cell]));
  const tipAt = (event) => {
    const box = event.target.getBoundingClientRect();
    const i = clamp(Math.floor((grid.across * (event.clientX - box.left)) / box.width), 0, grid.across - 1);
    const j = clamp(Math.floor((grid.up * (box.bottom - event.clientY)) / box.height), 0, grid.up - 1);
    const cell = cellAt.get(j * grid.across + i);
    const centre = [grid.left + (i + 0.5) * grid.step_x, grid.bottom + (j + 0.5) * grid.step_y];
    return cell && { heading: centre.map((value) => brief(value, 6)).join(', '), pairs: pairsOfCell(fit, cell) };
  };
  const [[left, right], [bottom, top]] = edgesOfGrid(grid);
  return svg('image', {
    class: 'surface',
    href: canvas.toDataURL(),
    x: view.x(left),
    y: view.y(top),
    width: view.x(right) - view.x(left),
    height: view.y(bottom) - view.y(top),
    preserveAspectRatio: 'none',
    style: 'image-rendering: pixelated',
    onpointermove: (event) => showTooltip(event, tipAt(event)),
  });
}

const pairsOfCell = (fit, cell) => [
  [fittedName(fit), estimate(cell)],
  [fit.intervalName, interval(cell)],
  [fit.exceedName, probability(cell.p_exceed)],
];

function surfacePainter(fit, field, { grid, cells, rows }, layer) {
  const coordinates = (name) => rows.map((row) => Number(row[name]));
  const [xs, ys] = [coordinates(field.x), coordinates(field.y)];
  const [across, up] = grid ? edgesOfGrid(grid) : [extent(xs), extent(ys)];
  const radius = clamp((grid ? 25 : 70) / Math.sqrt(rows.length), grid ? 0.4 : 1.5, grid ? 2.5 : 5);
  return (container, width) => {
    const view = viewOfBox(across, up, field.lonlat, width);
    const dot = (row, k) =>
      svg('circle', {
        cx: view.x(xs[k]),
        cy: view.y(ys[k]),
        r: radius,
        fill: grid ? 'none' : colourOf(layer.scale, layer.of(row)),
        onpointermove: (event) => showTooltip(event, { heading: nameOfRow(row), pairs: pairsOfRow(fit, row) }),
      });
    const height = view.height + legendHeight;
    container.replaceChildren(
      svg(
        'svg',
        {
          width,
          height,
          viewBox: `0 0 ${width} ${height}`,
          role: 'img',
          'aria-label': `Map: ${layer.title}`,
          onpointerout: (event) => showTooltip(event, null),
        },
        svg(
          'svg',
          { width, height: view.height },
          grid && cellPicture(fit, grid, cells, layer, view),
          svg('g', { class: 'locations', stroke: ink.text, 'stroke-width': radius / 4 }, rows.map(dot)),
        ),
        legendOf(layer.scale, (grid ? cells : rows).map(layer.of), width, view.height + 10),
      ),
    );
  };
}

// Colour scales span every layer, so that one can be compared with another.
function surfaceLayers(fit, all) {
  const widthOf = (row) => (known(row.hpd_low) ? row.hpd_high - row.hpd_low : null);
  const exceeds = all.some((row) => row.p_exceed > 0.001) && all.some((row) => row.p_exceed < 0.999);
  return [
    { title: fittedName(fit), of: (row) => row.mean, scale: fittedColours(fit, pluck(all, 'mean')) },
    exceeds && {
      title: `Probability of exceeding ${number(fit.record.summary?.exceed ?? 1)}`,
      of: (row) => row.p_exceed,
      scale: probabilityScale(),
    },
    known(widthOf(all[0])) && {
      title: `Width of the ${fit.intervalName}`,
      of: widthOf,
      scale: sequentialScale(all.map(widthOf), 'greys'),
    },
  ].filter(Boolean);
}

export function surfaceSection(fit) {
  const [field] = Object.values(fit.model.fields ?? {});
  if (!field || !(field.x in (fit.rows[0] ?? {}))) return null;
  const [grid, cells] = [fit.tables.surface_grid?.[0], fit.tables.surface];
  const located = fit.rows.filter((row) => row[field.x] && row[field.y]);
  const layers = surfaceLayers(fit, cells ?? located);
  const slices = cells ? groupBy(cells, 'level') : groupBy(located, 'time');
  const labels = cells ? [...slices.keys()] : distinct(pluck(located, 'time')).sort(compareLabels);
  const mapsOf = (label) => {
    const own = cells ? located.filter((row) => !label || !row.time || row.time === label) : slices.get(label);
    const rows = spaced([...new Map(own.map((row) => [`${row[field.x]} ${row[field.y]}`, row])).values()], mostDots);
    const shown = { grid, cells: slices.get(label), rows };
    return gallery('large', layers.map((layer) => figure(layer.title, null, surfacePainter(fit, field, shown, layer))));
  };
  return section(
    grid ? 'Surface' : 'Locations',
    grid
      ? 'The prediction in each cell, from `new_rows.csv` and `new_rows.tif`. Circles are the locations of the data.'
      : 'The fitted value at each location, or that of its last row. Predicting on a grid gives the whole surface.',
    labels.length > 1 ? choosing('Layer', labels, mapsOf) : mapsOf(labels[0]),
  );
}
