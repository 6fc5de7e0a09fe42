import { bullets, chooser, facts, html, paragraph, present, prose } from './dom.js';
import { refill } from './figure.js';
import { amount, capitalised, counted, sentence } from './format.js';
import { plainTable } from './table.js';

/** A part of the page with a heading, or nothing if it has no contents. `lead` is a sentence on how to read it. */
export function section(title, lead, ...children) {
  if (present(children).length === 0) return null;
  const id = title.toLowerCase().replace(/\W+/g, '-');
  return html('section', { id }, html('h2', {}, title), lead && html('p', { class: 'lead' }, prose(lead)), children);
}

export const panel = (title, ...children) =>
  present(children).length > 0 && html('div', {}, html('h3', {}, title), children);
export const panels = (...children) => present(children).length > 0 && html('div', { class: 'panels' }, children);

/** A menu, and below it whatever `make` returns for the chosen option. */
export function choosing(label, options, make, chosen = options[0]) {
  if (options.length === 0) return null;
  const place = html('div', {}, make(chosen));
  return [chooser(label, options, chosen, (option) => refill(place, make(option))), place];
}

/** The page's verdict. `tone` is "good", "caution" or "bad"; a sign says the same as the colour. */
export function verdict(tone, headline, ...children) {
  const sign = { good: '✓', caution: '!', bad: '✕' }[tone];
  return html(
    'div',
    { class: `verdict ${tone}` },
    html('span', { class: 'sign', 'aria-hidden': 'true' }, sign),
    html('div', {}, html('strong', {}, headline), children),
  );
}

export const warningsOf = (record) => (record.warnings ?? []).map(sentence);

export const findingOf = (record) => paragraph(record.finding && sentence(record.finding));

/** For pages whose verdict does not already list them. */
export function warningNotice(record) {
  const warnings = warningsOf(record);
  return warnings.length > 0 && verdict('caution', counted(warnings.length, 'warning'), bullets(warnings));
}

/** The numbers, flags and text in a part of the record, under their paths. */
export function recordFacts(value) {
  const pairsOf = (item, path) => {
    if (item === null || item === undefined) return [];
    if (Array.isArray(item)) {
      const isShort = item.length > 0 && item.length <= 8 && item.every((element) => typeof element !== 'object');
      return isShort ? [[path, item.map(textOf).join(', ')]] : [];
    }
    if (typeof item !== 'object') return [[path, textOf(item)]];
    return Object.entries(item).flatMap(([key, member]) =>
      pairsOf(member, `${path} ${key.replaceAll('_', ' ')}`.trim()),
    );
  };
  const textOf = (item) =>
    typeof item === 'number' ? amount(item) : typeof item === 'boolean' ? (item ? 'yes' : 'no') : item;
  const pairs = pairsOf(value, '');
  return (
    pairs.length > 0 &&
    html(
      'div',
      { class: 'listing' },
      pairs.map((pair) => facts([pair])),
    )
  );
}

function provenance({ record }) {
  return section(
    'Reproducing this',
    null,
    record.command &&
      html(
        'pre',
        { class: 'command' },
        record.command.split(/(?<= )(?=--)/).map((part) => html('span', {}, part)),
      ),
    panel('Notes', bullets((record.notes ?? []).map(sentence))),
  );
}

/** The parts of a page: its title, what `opening` says at a glance, a menu, the sections, and how it was made. */
export function page(result, title, opening, ...sections) {
  const parts = present([sections, provenance(result)]);
  const formula = result.record.model?.formula;
  const links = parts.map((part) => html('a', { href: `#${part.id}` }, part.firstChild.textContent));
  return present([
    html('header', {}, html('h1', {}, title), formula && html('code', { class: 'formula' }, formula)),
    opening,
    result.leftOut.length > 0 && html('p', { class: 'note' }, prose(result.leftOut.join(' '))),
    links.length > 2 && html('nav', { 'aria-label': 'Sections' }, links),
    parts,
  ]);
}

// The title and meaning of tables that are shown as they are.
const tableWords = {
  arms: ['Arms', 'The fits of each arm that failed, and the seconds that one took.'],
  combinations: ['Combinations', 'Functions of the parameters and effects, from joint draws.'],
  differences: ['Differences', 'Each arm less the reference, paired on the same data sets.'],
  fair: ['Fair priors', 'Priors that centre ψ on one half: by the rule of thumb, and exactly for this graph.'],
  left_out: ['Rows left out', 'Each response as it is predicted without its group.'],
  left_out_groups: ['Groups left out', 'How well each group is predicted without it.'],
  messages: ['Messages', 'The warnings and errors that the fits raised.'],
  mixing: ['Mixing', 'Whether the chains of each quantity remember where they began.'],
  new_rows: ['New rows', 'Predictions for rows that were not fitted, with scores where the response is known.'],
  predictions: ['Predictions', 'The distribution of a new response for each row.'],
  ranks: ['Ranks', 'The rank of each fitted value, from joint draws; 1 is the lowest.'],
  ratios: ['Ratios', 'Each coefficient as a risk, rate or odds ratio. The file has the effects too.'],
  study: ['All figures', 'Every measure, with its Monte Carlo error.'],
};

/** A section for each table that the page does not draw. */
export function otherTables({ tables }, drawn) {
  const names = Object.keys(tables).filter((name) => !drawn.includes(name));
  return names.map((name) => {
    const [title, meaning] = tableWords[name] ?? [capitalised(name.replaceAll('_', ' ')), ''];
    return section(title, `${meaning} From \`${name}.csv\`.`, plainTable(tables[name]));
  });
}

/** For a kind of result that has no page of its own. */
export function otherPage(result) {
  const { record } = result;
  const opening = [warningNotice(record), paragraph(record.finding)];
  return page(result, `Results of lapwing ${result.kind}`, opening, otherTables(result, []));
}
