import { band, chart, guide, line } from '../common/chart.js';
import { hue } from '../common/colours.js';
import { clamp, extent, known, logistic, logit, normalDensity, pluck, probit, sequence } from '../common/data.js';
import { hasInterval } from '../common/format.js';

export const links = {
  identity: { to: (value) => value, from: (x) => x },
  log: { to: Math.log, from: Math.exp },
  logit: { to: logit, from: logistic },
};

// A monotone cubic Hermite spline (Fritsch and Butland 1984), straight beyond its ends.
function monotoneSpline(knots) {
  const secants = knots.slice(1).map((knot, k) => (knot.x - knots[k].x) / (knot.z - knots[k].z));
  const last = secants.length - 1;
  const slopes = knots.map((_, k) => 2 / (1 / secants[Math.max(k - 1, 0)] + 1 / secants[Math.min(k, last)]));
  return (z) => {
    const k = clamp(
      knots.findLastIndex((knot) => knot.z <= z),
      0,
      last,
    );
    const step = knots[k + 1].z - knots[k].z;
    const t = (z - knots[k].z) / step;
    const bend =
      t < 0 || t > 1 ? 0 : t * (1 - t) * ((1 - t) * (slopes[k] - secants[k]) - t * (slopes[k + 1] - secants[k]));
    return knots[k].x + step * (t * secants[k] + bend);
  };
}

/** From [probit, quantile] pairs, the `quantile` at any probit and the `score` of any value; null without spread. */
export function quantileCurve(pairs, link) {
  const knots = pairs
    .map(([z, value]) => ({ z, x: link.to(value ?? NaN) }))
    .sort((a, b) => a.z - b.z)
    .filter(({ x }, k, all) => known(x) && x !== all[k - 1]?.x);
  if (knots.length < 2) return null;
  const [forward, back] = [knots, knots.map(({ z, x }) => ({ z: x, x: z }))].map(monotoneSpline);
  return { quantile: (z) => link.from(forward(z)), score: (value) => back(link.to(value)) };
}

/** A density as points {x, y}, from [probit, quantile] pairs; or no points if they have no spread. */
export function densityOfQuantiles(pairs, link) {
  const quantile = quantileCurve(pairs, link)?.quantile;
  if (!quantile) return [];
  // If X = q(Z) for a standard normal Z, its density at q(z) is φ(z) / q′(z).
  return sequence(97)
    .map((k) => (k - 48) / 15)
    .map((z) => ({
      x: quantile(z),
      y: (normalDensity(z) * 2e-3) / (quantile(z + 1e-3) - quantile(z - 1e-3)),
    }));
}

/** The [probit, quantile] pairs in a row's `q…` columns. */
export function quantilesOfRow(row) {
  return Object.keys(row)
    .filter((name) => /^q\d/.test(name))
    .map((name) => [probit(Number(name.slice(1))), row[name]]);
}

function partOfCurve(curve, low, high) {
  const heightAt = (x) => {
    const k = clamp(
      curve.findIndex((point) => point.x >= x),
      1,
      curve.length - 1,
    );
    const [left, right] = x > curve.at(-1).x ? curve.slice(-2) : [curve[k - 1], curve[k]];
    return left.y + (right.y - left.y) * clamp((x - left.x) / (right.x - left.x) || 0, 0, 1);
  };
  const inside = curve.filter(({ x }) => x > low && x < high);
  return [{ x: low, y: heightAt(low) }, ...inside, { x: high, y: heightAt(high) }].map((point) => ({
    ...point,
    y2: 0,
  }));
}

/** Axes that show a density's body, and neither a long tail nor a spike at a bound. Points are even in probits. */
export function densityAxes(curve, title, height = 0) {
  const body = curve.slice(Math.floor(curve.length * 0.19), Math.ceil(curve.length * 0.81));
  const margin = 0.6 * (body.at(-1).x - body[0].x);
  const domain = [Math.max(curve[0].x, body[0].x - margin), Math.min(curve.at(-1).x, body.at(-1).x + margin)];
  const peak = Math.min(extent(pluck(body, 'y'))[1], 5 / (body.at(-1).x - body[0].x));
  return { x: { title, domain }, y: { hidden: true, domain: [0, 1.12 * Math.max(height, peak)] } };
}

/** A painter of a posterior density with the HPD interval of `row` shaded, and optionally a prior and a marked value. */
export function densityChart(curve, row, { title, prior = [], mark }) {
  return chart(() => ({
    ...densityAxes(curve, title),
    height: 125,
    marks: [
      hasInterval(row) && band(partOfCurve(curve, row.hpd_low, row.hpd_high)),
      known(mark) && guide({ x: mark }),
      line(prior, { stroke: hue.orange, strokeDash: [5, 3] }),
      line(curve),
    ],
  }));
}
