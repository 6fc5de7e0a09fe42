import { libraries } from '../loader.js';
import { clamp, known, quantilesOf, sequence } from './data.js';
import { brief } from './format.js';

export const ink = { text: '#1c2530', muted: '#5a6673', faint: '#e4e8ec', grey: '#98a2ad', missing: '#bfc3c7' };
export const hue = { blue: '#1f66a5', paleBlue: '#b9d4ea', red: '#b5342c', orange: '#d55e00' };
export const typeface = '-apple-system, "Segoe UI", Roboto, Helvetica, Arial, sans-serif';

// Okabe and Ito's colours, which stay apart under each kind of colour blindness.
const seriesColours = ['#0072b2', '#e69f00', '#009e73', '#cc79a7', '#56b4e9', '#d55e00', '#333333', '#b3a500'];
export const seriesColour = (k) => seriesColours[k % seriesColours.length];

// A colour scale has a `ramp` from [0, 1] to colours, the `position` of a value on it, and `ticks` for its legend.

export const colourOf = (scale, value) => (known(value) ? scale.ramp(clamp(scale.position(value), 0, 1)) : ink.missing);

const stepsOf = (colours) => (t) => colours[Math.min(Math.floor(t * colours.length), colours.length - 1)];
const schemeRamp = (name, shades = 255) =>
  stepsOf(sequence(shades).map((k) => libraries['vega-scale'].scheme(name)(k / (shades - 1))));
const divergingRamp = () => {
  const redToBlue = schemeRamp('redblue');
  return (t) => redToBlue(1 - t);
};

// The ends of a scale ignore the outer hundredth of the values, so that one wild area cannot wash out the rest.
const reachOf = (distances) => quantilesOf(distances, [0.99])[0] ?? 0;

function continuous(ramp, position, values, digits) {
  const ticks = values.map((value) => ({ at: position(value), label: brief(value, digits) }));
  return { ramp, position, ticks };
}

// Round ticks for each reach of a scale of ratios, whose ends are the last and its reciprocal.
const ratioTicks = [
  [0.91, 0.95, 1.05, 1.1],
  [0.8, 0.9, 1.1, 1.25],
  [0.67, 0.8, 1.25, 1.5],
  [0.5, 0.7, 1.4, 2],
  [0.33, 0.6, 1.7, 3],
  [0.25, 0.5, 2, 4],
  [0.17, 0.4, 2.5, 6],
  [0.1, 0.3, 3, 10],
  [0.04, 0.2, 5, 25],
  [0.01, 0.1, 10, 100],
];

/** Diverges about `centre` on a log scale: half is as blue as double is red. Zero is as blue as can be. */
export function ratioScale(values, centre) {
  const reach = Math.exp(
    reachOf(values.filter((value) => value > 0).map((value) => Math.abs(Math.log(value / centre)))),
  );
  const ratios = ratioTicks.find((ticks) => ticks.at(-1) >= reach) ?? ratioTicks.at(-1);
  const position = (value) => 0.5 + Math.log(Math.max(value, 0) / centre) / (2 * Math.log(ratios.at(-1)));
  const scale = continuous(
    divergingRamp(),
    position,
    [...ratios, 1].map((ratio) => ratio * centre),
    3,
  );
  scale.ticks[0].at = 0;
  return scale;
}

/** Diverges about zero. */
export function signedScale(values, reach = reachOf(values.map((value) => Math.abs(value ?? NaN))) || 1) {
  const unit = 10 ** Math.floor(Math.log10(reach));
  const end = unit * [1, 1.5, 2, 3, 4, 6, 8, 10].find((multiple) => multiple * unit >= reach);
  return continuous(divergingRamp(), (value) => 0.5 + value / (2 * end), [-end, -end / 2, 0, end / 2, end]);
}

/** From light to dark. */
export function sequentialScale(values, scheme) {
  const [least = 0, greatest = 1] = quantilesOf(values, [0.005, 0.995]);
  const range = greatest > least ? [least, greatest] : [least - 1, least + 1];
  const linear = libraries['vega-scale'].scale('linear')().domain(range).nice(4);
  return continuous(schemeRamp(scheme), linear, linear.ticks(4), 6);
}

/** Only probabilities near 0 or 1 say anything, so the middle class is blank. */
export function probabilityScale() {
  const cuts = [0.05, 0.2, 0.8, 0.95];
  return {
    ramp: stepsOf(['#5e3c99', '#b2abd2', '#f5f3f0', '#fdb863', '#d45800']),
    position: (value) => (cuts.filter((cut) => value > cut).length + 0.5) / 5,
    ticks: [0, ...cuts, 1].map((cut, k) => ({ at: k / 5, label: brief(cut) })),
  };
}

/** For ordered groups numbered from 1. */
export function groupScale(groups) {
  const position = (group) => (group - 0.5) / groups;
  const numbers = sequence(groups).map((k) => k + 1);
  return {
    ramp: stepsOf(numbers.map(position).map(divergingRamp())),
    position,
    ticks: numbers.map((group) => ({ at: position(group), label: String(group) })),
  };
}
