import { compareLabels, known } from './data.js';
import { html, prose } from './dom.js';
import { amount, capitalised, counted, number, percent } from './format.js';

const rowsAtFirst = 12;
const rowsPerStep = 100;

// A column has a `title` and a row's `value`, to sort by. One of numbers also has `text`, to show a row by.

export const textColumn = (title, value) => ({ title, value });
export const numberColumn = (title, value, text = (row) => amount(value(row))) => ({ title, value, text });

/** The column `name` of the rows: text, or numbers if it has a `format`. */
export const fieldColumn = (title, name, format) => ({
  title,
  value: (row) => row[name],
  text: format && ((row) => format(row[name])),
});

function sortedBy(rows, column, direction) {
  const isBlank = (row) => column.text && !known(column.value(row));
  const compare = column.text ? (left, right) => left - right : compareLabels;
  return [...rows].sort((a, b) => isBlank(a) - isBlank(b) || direction * compare(column.value(a), column.value(b)));
}

// So that "cadiz" finds Cádiz.
const folded = (text) => text.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase();

const textCell = (text) => (text.length > 60 ? html('td', { class: 'long' }, prose(text)) : html('td', {}, text));

function tableRow(row, columns, open) {
  const cells = columns.map((column) =>
    column.text ? html('td', { class: 'number' }, column.text(row)) : textCell(column.value(row) ?? ''),
  );
  const onkeydown = (event) => event.key === 'Enter' && open(row);
  return html('tr', open ? { tabindex: 0, onclick: () => open(row), onkeydown } : {}, cells);
}

/** A table that sorts by any column. A long one has a search box and shows more on request. `open` takes clicks. */
export function dataTable(
  rows,
  columns,
  { open, shown = rows.length > 2 * rowsAtFirst ? rowsAtFirst : Infinity } = {},
) {
  let ordered = rows;
  let query = '';
  const body = html('tbody');
  const status = html('span', { role: 'status' });
  const more = html('button', { onclick: () => show(shown + rowsPerStep) }, 'Show more');
  const labels = columns.filter((column) => !column.text);

  function show(most) {
    shown = most;
    const matches = (row) => labels.some((column) => folded(String(column.value(row) ?? '')).includes(query));
    const found = query ? ordered.filter(matches) : ordered;
    body.replaceChildren(...found.slice(0, shown).map((row) => tableRow(row, columns, open)));
    status.textContent = `${found.length > shown ? `First ${amount(shown)} of ` : ''}${counted(found.length, 'row')}`;
    more.hidden = found.length <= shown;
  }

  function sort(column, heading) {
    const was = heading.getAttribute('aria-sort') ?? (column.text ? 'ascending' : 'descending');
    for (const other of headings) other.removeAttribute('aria-sort');
    heading.setAttribute('aria-sort', was === 'ascending' ? 'descending' : 'ascending');
    ordered = sortedBy(rows, column, was === 'ascending' ? -1 : 1);
    show(shown);
  }

  function search(event) {
    query = folded(event.target.value.trim());
    show(shown);
  }

  const headings = columns.map((column, k) =>
    html(
      'th',
      { scope: 'col', class: column.text && 'number' },
      html('button', { onclick: () => sort(column, headings[k]) }, column.title),
    ),
  );
  const isLong = rows.length > shown;
  show(shown);
  return html(
    'div',
    { class: 'table' },
    isLong &&
      labels.length > 0 &&
      html('input', { type: 'search', placeholder: 'Search', 'aria-label': 'Search', oninput: search }),
    html('div', { class: 'scroller' }, html('table', {}, html('thead', {}, html('tr', {}, headings)), body)),
    isLong && html('p', { class: 'status' }, status, more),
  );
}

function titleOfColumn(name) {
  if (/^q\d/.test(name)) return percent(Number(name.slice(1)));
  const words = name.split('_').map((word) => (/^(ess|se|sd|mcse|hpd|mse)$/.test(word) ? word.toUpperCase() : word));
  return capitalised(words.join(' ').replace('rhat', 'R-hat'));
}

/** A result's table with all its columns that hold anything, under their own names. */
export function plainTable(rows, options) {
  if (!rows?.length) return null;
  const names = Object.keys(rows[0]).filter((name) => rows.some((row) => row[name] !== null && row[name] !== ''));
  const columnOf = (name) => {
    if (typeof rows[0][name] === 'string') return fieldColumn(titleOfColumn(name), name);
    const isWhole = rows.every((row) => Number.isInteger(row[name] ?? 0));
    return fieldColumn(titleOfColumn(name), name, isWhole ? amount : (value) => number(value, Math.abs(value) / 100));
  };
  return dataTable(rows, names.map(columnOf), options);
}
