import { colourOf } from '../common/colours.js';
import { clamp } from '../common/data.js';
import { html, svg } from '../common/dom.js';
import { showTooltip } from '../common/tooltip.js';
import { legendHeight, legendOf } from './legend.js';

// Maps are plain SVG, one path an area, which is many times quicker than a chart of as many marks.

const tallestMap = { screen: 520, paper: 380 };
const closestZoom = 64;
const manyAreas = 2500;
const nearSight = 60; // pixels: enough that a map is whole before its buttons can be pressed

/** Draws maps of one geometry, which zoom, pan and highlight together. */
export class Atlas {
  #geometry;
  #outlines;
  #maps = new Set();
  #view;
  #selected = '';

  constructor(geometry) {
    this.#geometry = geometry;
    this.#view = { zoom: 1, x: geometry.width / 2, y: geometry.height / 2 };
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
      const shapes = svg('g', { class: 'areas', 'fill-rule': 'evenodd', stroke: '#3a4550', 'stroke-opacity': 0.3 });

      const stroked = (d, stroke, attributes) =>
        svg('path', { d, stroke, fill: 'none', 'pointer-events': 'none', ...attributes });
      const coast = stroked(geometry.coast, '#6b7682');
      const lines = stroked(layer.lines ?? '', 'black', { class: 'boundaries', 'stroke-linecap': 'round' });
      const selection = stroked(this.#selected, 'black', { class: 'highlight' });
      const hover = stroked('', 'black', { class: 'highlight' });
      const drawing = svg('g', { 'stroke-linejoin': 'round' }, shapes, coast, lines, selection, hover);
      const legend = legendOf(layer.scale, values, width, height + 10);
      const size = { width, height: height + legendHeight, viewBox: `0 0 ${width} ${height + legendHeight}` };
      const whole = svg(
        'svg',
        { ...size, role: 'img', 'aria-label': `Map: ${layer.title}` },
        svg('svg', { width, height }, drawing),
        legend,
      );
      container.replaceChildren(whole, this.#zoomButtons());

      const map = { whole, width, height, scale, drawing, shapes, coast, lines, selection, hover };
      this.#colour(
        map,
        values.map((value) => colourOf(layer.scale, value)),
      );
      this.#maps.add(map);
      this.#place(map);
      this.#listen(map, layer, open);
    };
  }

  // Thousands of elements take long to lay out, so a further map of so many is a picture until it comes into sight.
  #colour(map, colours) {
    const { areas } = this.#geometry;
    const addShapes = () =>
      areas.forEach(({ id, path }, k) => map.shapes.append(svg('path', { 'data-id': id, d: path, fill: colours[k] })));
    const isNeeded =
      this.#liveMaps().size === 0 ||
      map.whole.closest('.paper') ||
      map.whole.getBoundingClientRect().top < innerHeight + nearSight;
    if (areas.length < manyAreas || isNeeded) return addShapes();

    const picture = this.#picture(map, colours);
    map.whole.before(picture);
    const observer = new IntersectionObserver(
      (entries) => {
        if (!entries.at(-1).isIntersecting) return;
        observer.disconnect();
        addShapes();
        picture.remove();
      },
      { rootMargin: `${nearSight}px` },
    );
    observer.observe(picture);
  }

  #picture({ width, height, scale }, colours) {
    const geometry = this.#geometry;
    const canvas = html('canvas', { width, height });
    const context = canvas.getContext('2d');
    context.setTransform(
      scale,
      0,
      0,
      scale,
      (width - scale * geometry.width) / 2,
      (height - scale * geometry.height) / 2,
    );
    this.#outlines ??= geometry.areas.map((area) => new Path2D(area.path));
    this.#outlines.forEach((outline, k) => {
      context.fillStyle = colours[k];
      context.fill(outline, 'evenodd');
    });
    return canvas;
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
