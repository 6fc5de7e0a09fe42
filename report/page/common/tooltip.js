import { clamp } from './data.js';
import { facts, html } from './dom.js';

let tooltipBox = null;

/** Shows `tip`, a heading and [name, value] pairs, beside the pointer; or hides the tooltip if there is none. */
export function showTooltip(event, tip) {
  tooltipBox ??= document.body.appendChild(html('div', { id: 'tooltip', role: 'tooltip' }));
  tooltipBox.hidden = !tip;
  if (!tip) return;
  tooltipBox.replaceChildren(html('strong', {}, tip.heading), facts(tip.pairs));
  const { width, height } = tooltipBox.getBoundingClientRect();
  const below = event.clientY + 18;
  tooltipBox.style.left = `${clamp(event.clientX + 14, 4, document.documentElement.clientWidth - width - 4)}px`;
  tooltipBox.style.top = `${below + height > innerHeight ? event.clientY - height - 12 : below}px`;
}

addEventListener('scroll', () => showTooltip(null, null), { passive: true });
