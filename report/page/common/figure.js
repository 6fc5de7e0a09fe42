import { html, present, prose } from './dom.js';
import { saveDrawing } from './save.js';

// Figures are drawn one at a time, in order, so that the page can be read and scrolled meanwhile.
const figureJobs = new Set();
let isDrawing = false;

// Unlike a timer, a message is not slowed down in a tab that is out of sight.
function nextTask() {
  return new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = resolve;
    port2.postMessage(null);
  });
}

/** Draws each figure that is new or has changed width. The root element has `data-drawn` while none is waiting. */
export async function drawFigures() {
  if (isDrawing) return;
  isDrawing = true;
  delete document.documentElement.dataset.drawn;
  const isDue = (job) => job.frame.clientWidth > 0 && job.frame.clientWidth !== job.width;
  for (let job; (job = [...figureJobs].find(isDue)); ) {
    job.width = job.frame.clientWidth;
    try {
      await job.paint(job.frame, job.width);
    } catch (error) {
      job.frame.replaceChildren(html('p', {}, 'This figure could not be drawn.'));
      console.error(error);
    }
    await nextTask();
  }
  isDrawing = false;
  document.documentElement.dataset.drawn = '';
}

addEventListener('resize', () => matchMedia('print').matches || drawFigures());

/** A titled figure that can be saved. `paint(container, width)` puts an SVG element in the container. */
export function figure(title, caption, paint) {
  const frame = html('div', { class: 'frame' });
  const saver = (format) => {
    const onclick = () => saveDrawing(frame.querySelector('svg'), title, format.toLowerCase());
    return html('button', { onclick, 'aria-label': `Save ${title} as ${format}` }, format);
  };
  figureJobs.add({ frame, paint, width: 0 });
  return html('figure', {},
    html('header', {}, html('h3', {}, title), saver('SVG'), saver('PNG')),
    frame,
    caption && html('figcaption', {}, prose(caption)));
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
