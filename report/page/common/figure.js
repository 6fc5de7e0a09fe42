import { html, present, prose } from './dom.js';
import { saveDrawing } from './save.js';

// Figures are drawn in order, a few at a time, so that the page can be read and scrolled meanwhile.
const figureJobs = new Set();
const longestSpell = 120; // milliseconds
let drawingRun = null;

// Unlike a timer, a message is not slowed down in a tab that is out of sight.
function nextTask() {
  return new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = resolve;
    port2.postMessage(null);
  });
}

const nextFigure = () =>
  [...figureJobs].find((job) => job.frame.clientWidth > 0 && job.frame.clientWidth !== job.width);

async function drawFigure(job) {
  job.width = job.frame.clientWidth;
  try {
    await job.paint(job.frame, job.width);
  } catch (error) {
    job.frame.replaceChildren(html('p', {}, 'This figure could not be drawn.'));
    console.error(error);
  }
}

async function drawWaitingFigures() {
  delete document.documentElement.dataset.drawn;
  do {
    await nextTask();
    const end = performance.now() + longestSpell;
    for (let job; performance.now() < end && (job = nextFigure());) await drawFigure(job);
  } while (nextFigure());
  drawingRun = null;
  document.documentElement.dataset.drawn = '';
}

/** Draws each figure that is new or has changed width. The root element has `data-drawn` while none is waiting. */
export const drawFigures = () => (drawingRun ??= drawWaitingFigures());

addEventListener('resize', drawFigures);

// Figures are drawn again at the width of paper, so that their text does not shrink. Printing waits for no task.
addEventListener('beforeprint', async () => {
  document.documentElement.classList.add('paper');
  while (nextFigure()) await drawFigure(nextFigure());
});
addEventListener('afterprint', () => {
  document.documentElement.classList.remove('paper');
  drawFigures();
});

/** A titled figure that can be saved. `paint(container, width)` puts an SVG element in the container. */
export function figure(title, caption, paint, savedTitle = title) {
  const frame = html('div', { class: 'frame' });
  const saver = (format) => {
    const onclick = () => saveDrawing(frame.querySelector('svg'), savedTitle, format.toLowerCase());
    return html('button', { onclick, 'aria-label': `Save ${title} as ${format}` }, format);
  };
  figureJobs.add({ frame, paint, width: 0 });
  return html(
    'figure',
    {},
    html('header', {}, html('h3', {}, title), saver('SVG'), saver('PNG')),
    frame,
    caption && html('figcaption', {}, prose(caption)),
  );
}

/** Figures side by side, as many as fit: `size` is "small", "medium", "large" or "whole". */
export function gallery(size, ...figures) {
  return present(figures).length > 0 && html('div', { class: `gallery ${size}` }, figures);
}

/** Replaces an element's contents, and draws the figures among them. */
export function refill(element, ...children) {
  for (const job of figureJobs) if (element.contains(job.frame)) figureJobs.delete(job);
  // Holding the height keeps the page from jumping while the new figures are drawn.
  element.style.minHeight = `${element.offsetHeight}px`;
  element.replaceChildren(...present(children));
  if (element.isConnected) drawFigures().then(() => element.style.removeProperty('min-height'));
}
