import { libraries } from '../loader.js';

/** From [name, columns] pairs to an object of tables, each an array of rows. */
export function tablesOf(entries) {
  const rowsOf = (columns) =>
    (columns[0]?.cells ?? []).map((_, k) => {
      const row = {};
      for (const { name, cells } of columns) row[name] = cells[k];
      return row;
    });
  return Object.fromEntries(entries.map(([name, columns]) => [name, rowsOf(columns)]));
}

export const known = Number.isFinite;
export const sum = (values) => values.reduce((total, value) => total + value, 0);
export const average = (values) => sum(values) / values.length;
export const clamp = (value, low, high) => Math.min(high, Math.max(low, value));
export const distinct = (values) => [...new Set(values)];
export const pluck = (rows, name) => rows.map((row) => row[name]);
export const rowsWith = (rows = [], name, value) => rows.filter((row) => row[name] === value);
export const pointsOf = (rows, x, y) => rows.map((row) => ({ x: row[x], y: row[y] }));
export const sequence = (length) => Array.from({ length }, (_, k) => k);
export const logit = (p) => Math.log(p / (1 - p));
export const logistic = (x) => 1 / (1 + Math.exp(-x));
export const probit = (p) => libraries['vega-statistics'].quantileNormal(p);
export const normalDensity = (z) => Math.exp((-z * z) / 2) / Math.sqrt(2 * Math.PI);

export function variance(values) {
  const mean = average(values);
  return sum(values.map((value) => (value - mean) ** 2)) / (values.length - 1);
}

/** The least and greatest of the values that are numbers. */
export function extent(values) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (!known(value)) continue;
    if (value < low) low = value;
    if (value > high) high = value;
  }
  return [low, high];
}

export function quantilesOf(values, probabilities) {
  return libraries['vega-statistics'].quantiles(values.filter(known), probabilities);
}

/** A Map from each value of a column to its rows, in order of appearance. */
export function groupBy(rows = [], name) {
  const groups = new Map();
  for (const row of rows) {
    if (!groups.has(row[name])) groups.set(row[name], []);
    groups.get(row[name]).push(row);
  }
  return groups;
}

/** At most `most` items, evenly spaced, with the first and the last. */
export function spaced(items, most) {
  if (items.length <= most) return items;
  return sequence(most).map((k) => items[Math.round((k * (items.length - 1)) / (most - 1))]);
}

/** Numbers by value, and text with its digits in numeric order. */
export function compareLabels(left, right) {
  const difference = Number(left) - Number(right);
  return known(difference) ? difference : labelCollator.compare(left, right);
}
const labelCollator = new Intl.Collator('en', { numeric: true });

/** Whether a parameter is the variance or precision of an sd that is also among `names`. */
export function restatesSd(name, names) {
  const sd = name.replace(/\.(variance|precision)$/, '.sd');
  return sd !== name && names.includes(sd);
}
