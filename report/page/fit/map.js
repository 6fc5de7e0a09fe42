import { colourOf, ink, typeface } from '../common/colours.js';
import { clamp, extent, known, sequence } from '../common/data.js';
import { html, svg } from '../common/dom.js';
import { showTooltip } from '../common/tooltip.js';

// Maps are plain SVG: copying one group of paths and colouring it is many times quicker than a chart of as many marks.

const legendHeight = 44;
const tallestMap = { screen: 520, paper: 380 };
const closestZoom = 64;

function legendOf(scale, values, width) {
  const length = clamp(width - 150, 140, 250);
  const steps = 100;
  const isCrowded = scale.ticks.some(({ label }) => 7.5 * label.length * scale.ticks.length > length + 30);
  const ticks = [...scale.ticks].sort((a, b) => a.at - b.at).filter((_, k) => !isCrowded || k % 2 === 0);
  const label = (x, text, anchor = 'middle') => svg('text', { x, y: 25, 'text-anchor': anchor }, text);
  const [lowest, highest] = extent(values.filter(known).map((value) => clamp(scale.position(value), -1, 2)));
  const sign = ({ at }) => (at < 1e-6 && lowest < -1e-6 ? '≤ ' : at > 1 - 1e-6 && highest > 1 + 1e-6 ? '≥ ' : '');
  const swatch = (k) => ({
    x: (k * length) / steps,
    width: length - (k * length) / steps,
    height: 10,
    fill: scale.ramp((k + 0.5) / steps),
  });
  return svg(
    'g',
    { class: 'legend', fill: ink.muted, 'font-family': typeface, 'font-size': 11 },
    sequence(steps).map((k) => svg('rect', swatch(k))),
    svg('rect', { width: length, height: 10, fill: 'none', stroke: ink.grey, 'stroke-width': 0.5 }),
    ticks.map((tick) => [
      svg('path', { d: `M${tick.at * length} 10v3`, stroke: ink.grey }),
      label(tick.at * length, sign(tick) + tick.label),
    ]),
    !values.every(known) && [
      svg('rect', { x: length + 34, width: 16, height: 10, fill: ink.missing }),
      label(length + 42, 'none'),
    ],
  );
}

/** Draws maps of one geometry, which zoom, pan and highlight together. */
export class Atlas {
  #geometry;
  #shapes;
  #maps = new Set();
  #view;
  #selected = '';

  constructor(geometry) {
    this.#geometry = geometry;
    this.#view = { zoom: 1, x: geometry.width / 2, y: geometry.height / 2 };
    this.#shapes = svg('g', { class: 'areas', 'fill-rule': 'evenodd', stroke: '#3a4550', 'stroke-opacity': 0.3 });
    for (const { id, path } of geometry.areas) this.#shapes.append(svg('path', { 'data-id': id, d: path }));
  }

  /** Outlines the area with this id, or none. */
  select(id) {
    this.#selected = this.#geometry.areas.find((area) => area.id === id)?.path ?? '';
    for (const map of this.#liveMaps()) map.selection.setAttribute('d', this.#selected);
  }

  /** A painter for figure(). A layer has a `scale`, functions `value` and `tip` of an id, and maybe `lines` to draw. */
  painter(layer, open) {
    return (container, width) => {
      const geometry = this.#geometry;
      const tallest = tallestMap[container.closest('.paper') ? 'paper' : 'screen'];
      const scale = Math.min((width - 4) / geometry.width, tallest / geometry.height);
      const height = Math.ceil(scale * geometry.height) + 8;
      const values = geometry.areas.map((area) => layer.value(area.id));
      const shapes = this.#shapes.cloneNode(true);
      shapes.childNodes.forEach((shape, k) => shape.setAttribute('fill', colourOf(layer.scale, values[k])));

      const stroked = (d, stroke, attributes) =>
        svg('path', { d, stroke, fill: 'none', 'pointer-events': 'none', ...attributes });
      const coast = stroked(geometry.coast, '#6b7682');
      const lines = stroked(layer.lines ?? '', 'black', { class: 'boundaries', 'stroke-linecap': 'round' });
      const selection = stroked(this.#selected, 'black', { class: 'highlight' });
      const hover = stroked('', 'black', { class: 'highlight' });
      const drawing = svg('g', { 'stroke-linejoin': 'round' }, shapes, coast, lines, selection, hover);
      const legend = legendOf(layer.scale, values, width);
      legend.setAttribute('transform', `translate(${4 + 3 * (layer.scale.ticks[0].label.length + 2)} ${height + 10})`);
      const size = { width, height: height + legendHeight, viewBox: `0 0 ${width} ${height + legendHeight}` };
      const whole = svg(
        'svg',
        { ...size, role: 'img', 'aria-label': `Map: ${layer.title}` },
        svg('svg', { width, height }, drawing),
        legend,
      );
      container.replaceChildren(whole, this.#zoomButtons());

      const map = { whole, width, height, scale, drawing, shapes, coast, lines, selection, hover };
      this.#maps.add(map);
      this.#place(map);
      this.#listen(map, layer, open);
    };
  }

  #liveMaps() {
    for (const map of this.#maps) if (!map.whole.isConnected) this.#maps.delete(map);
    return this.#maps;
  }

  #place(map) {
    const { zoom, x, y } = this.#view;
    const scale = map.scale * zoom;
    map.drawing.setAttribute(
      'transform',
      `translate(${map.width / 2} ${map.height / 2}) scale(${scale}) translate(${-x} ${-y})`,
    );
    map.whole.classList.toggle('zoomed', zoom > 1);
    // Borders thin out as areas shrink, or they would hide the colours.
    const areaPixels = scale * Math.sqrt((this.#geometry.width * this.#geometry.height) / this.#geometry.areas.length);
    const pixels = [
      [map.shapes, areaPixels < 8 ? 0 : Math.min(areaPixels / 40, 0.6)],
      [map.coast, 0.6],
      [map.lines, 1.6],
      [map.selection, 2.2],
      [map.hover, 1.4],
    ];
    for (const [element, width] of pixels) element.setAttribute('stroke-width', width / scale);
  }

  #move(factor, dx = 0, dy = 0) {
    const zoom = clamp(this.#view.zoom * factor, 1, closestZoom);
    const within = (centre, side) => clamp(centre, side / (2 * zoom), side - side / (2 * zoom));
    this.#view = {
      zoom,
      x: within(this.#view.x + dx, this.#geometry.width),
      y: within(this.#view.y + dy, this.#geometry.height),
    };
    for (const map of this.#liveMaps()) this.#place(map);
  }

  #zoomButtons() {
    return html(
      'div',
      { class: 'zoom' },
      html('button', { 'aria-label': 'Zoom in', onclick: () => this.#move(2) }, '+'),
      html('button', { 'aria-label': 'Zoom out', onclick: () => this.#move(1 / 2) }, '−'),
    );
  }

  #listen(map, layer, open) {
    let last = null;
    let dragged = 0;
    map.whole.addEventListener('pointerdown', (event) => ([last, dragged] = [event, 0]));
    map.whole.addEventListener('pointermove', (event) => {
      if (last && event.buttons === 1 && this.#view.zoom > 1) {
        const [dx, dy] = [last.clientX - event.clientX, last.clientY - event.clientY];
        const scale = map.scale * this.#view.zoom;
        [last, dragged] = [event, dragged + Math.hypot(dx, dy)];
        this.#move(1, dx / scale, dy / scale);
      }
      const { id } = event.target.dataset;
      map.hover.setAttribute('d', id === undefined ? '' : event.target.getAttribute('d'));
      showTooltip(event, id !== undefined && event.pointerType !== 'touch' && layer.tip(id));
    });
    // A pinch on a trackpad arrives as the wheel with Ctrl held. The place under the pointer stays there.
    map.whole.addEventListener('wheel', (event) => {
      if (!event.ctrlKey) return;
      event.preventDefault();
      const { left, top } = map.whole.getBoundingClientRect();
      const zoom = this.#view.zoom;
      const factor = clamp(zoom * Math.exp(-clamp(event.deltaY, -40, 40) / 100), 1, closestZoom) / zoom;
      const shift = (1 - 1 / factor) / (map.scale * zoom);
      this.#move(
        factor,
        shift * (event.clientX - left - map.width / 2),
        shift * (event.clientY - top - map.height / 2),
      );
    });
    map.whole.addEventListener('pointerleave', (event) => {
      map.hover.setAttribute('d', '');
      showTooltip(event, null);
    });
    map.shapes.addEventListener('click', (event) => dragged < 5 && open(event.target.dataset.id));
  }
}
