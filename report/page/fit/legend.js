import { ink, typeface } from '../common/colours.js';
import { clamp, extent, known, sequence } from '../common/data.js';
import { svg } from '../common/dom.js';

export const legendHeight = 44;

/** The key to a colour scale, at height `top` in a map. It says if any of `values` lie beyond it or are missing. */
export function legendOf(scale, values, width, top) {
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
    {
      class: 'legend',
      transform: `translate(${10 + 3 * ticks[0].label.length} ${top})`,
      fill: ink.muted,
      'font-family': typeface,
      'font-size': 11,
    },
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
