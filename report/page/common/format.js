import { clamp, known } from './data.js';

const formatters = new Map();

function withDigits(value, least, most) {
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-4 || size >= 1e9))
    return value
      .toExponential(most - 1)
      .replace(least < most ? /\.?0+(?=e)/ : /^$/, '')
      .replaceAll('-', '−');
  const key = `${least} ${most}`;
  if (!formatters.has(key)) {
    formatters.set(
      key,
      new Intl.NumberFormat('en', { minimumSignificantDigits: least, maximumSignificantDigits: most }),
    );
  }
  return formatters
    .get(key)
    .format(value || 0)
    .replace('-', '−');
}

/** Three significant digits; more if the number is large, or needs them to show differences of size `spread`. */
export function number(value, spread) {
  if (!known(value)) return '–';
  if (value === 0) return '0';
  const magnitude = (x) => Math.floor(Math.log10(Math.abs(x)));
  const wholeDigits = Math.abs(value) < 1e9 ? magnitude(value) + 1 : 0;
  const needed = spread > 0 ? magnitude(value) - magnitude(spread) + 2 : 0;
  const digits = Math.max(wholeDigits, clamp(needed, 3, 7));
  return withDigits(value, digits, digits);
}

/** Without trailing zeros: for ticks and settings. */
export const brief = (value, digits = 4) => (known(value) ? withDigits(value, 1, digits) : '–');
/** A whole number in full, and any other as number() has it. */
export const amount = (value) => (Number.isInteger(value) ? brief(value, 12) : number(value));
export const fixed = (value, decimals) =>
  known(value) ? (Number(value.toFixed(decimals)) || 0).toFixed(decimals).replace('-', '−') : '–';
export const percent = (share, digits = 4) => (known(share) ? `${brief(100 * share, digits)}%` : '–');
export const counted = (count, noun, plural = `${noun}s`) => `${amount(count)} ${count === 1 ? noun : plural}`;
export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** Never claims certainty by rounding. */
export function probability(value) {
  if (!known(value)) return '–';
  if (value > 0.999) return '> 0.999';
  return value < 0.001 ? '< 0.001' : value.toFixed(3);
}

export const pValueText = (p) => (p < 0.001 ? 'p < 0.001' : `p = ${p.toFixed(p < 0.1 ? 3 : 2)}`);

/** A row's value to the precision that its HPD interval calls for. */
export const estimate = (row, name = 'mean') => number(row[name], row.hpd_high - row.hpd_low);
export const hasInterval = (row) => known(row.hpd_low) && known(row.hpd_high);
export const interval = (row) =>
  hasInterval(row) ? `${estimate(row, 'hpd_low')} to ${estimate(row, 'hpd_high')}` : '–';
export const withInterval = (row) => (hasInterval(row) ? `${estimate(row)} (${interval(row)})` : estimate(row));

/** "a, b and c", or "a, b and 7 more". */
export function listed(items, most = 4) {
  const shown = items.length > most ? [...items.slice(0, most - 1), `${amount(items.length - most + 1)} more`] : items;
  const separator = shown.slice(0, -1).some((item) => /, /.test(item)) ? '; ' : ', ';
  return shown.length > 1 ? `${shown.slice(0, -1).join(separator)} and ${shown.at(-1)}` : shown.join('');
}

/** A message of the engine's, which starts in lower case, as a sentence. */
export const sentence = (text) => capitalised(text) + (/[.!?]$/.test(text) ? '' : '.');
