import { ink, typeface } from './colours.js';
import { html, svg } from './dom.js';

const titleHeight = 30;
const savedMargin = 12;
const pixelsPerPoint = 3; // about 300 dots an inch

// A saved figure travels alone, so it takes its title along.
function standalone(drawing, title) {
  const width = Math.max(Number(drawing.getAttribute('width')), 8 * title.length) + 2 * savedMargin;
  const height = Number(drawing.getAttribute('height')) + titleHeight + 2 * savedMargin;
  const copy = drawing.cloneNode(true);
  copy.setAttribute('x', savedMargin);
  copy.setAttribute('y', savedMargin + titleHeight);
  for (const passing of copy.querySelectorAll('.highlight')) passing.remove();
  const heading = { x: savedMargin, y: savedMargin + 15, fill: ink.text, 'font-size': 15, 'font-weight': 600 };
  const whole = svg(
    'svg',
    { width, height, viewBox: `0 0 ${width} ${height}`, 'font-family': typeface },
    svg('rect', { width, height, fill: 'white' }),
    svg('text', heading, title),
    copy,
  );
  return new Blob([new XMLSerializer().serializeToString(whole)], { type: 'image/svg+xml' });
}

async function rasterised(vector) {
  const image = html('img', { src: URL.createObjectURL(vector) });
  await image.decode();
  const canvas = html('canvas', { width: image.width * pixelsPerPoint, height: image.height * pixelsPerPoint });
  canvas.getContext('2d').drawImage(image, 0, 0, canvas.width, canvas.height);
  URL.revokeObjectURL(image.src);
  return new Promise((resolve) => canvas.toBlob(resolve));
}

/** Offers an SVG element as a file, in the format "svg" or "png". */
export async function saveDrawing(drawing, title, format) {
  const vector = standalone(drawing, title);
  const href = URL.createObjectURL(format === 'png' ? await rasterised(vector) : vector);
  const name =
    title
      .toLowerCase()
      .match(/[\p{L}\p{N}]+/gu)
      ?.join('-') ?? 'figure';
  html('a', { href, download: `${name}.${format}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
