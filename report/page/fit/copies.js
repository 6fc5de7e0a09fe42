import { groupBy } from '../common/data.js';

const mostCopies = 16;

const indicesOf = (model, { name }) =>
  Object.entries(model.indices ?? {}).find(([term]) => name === term || name.startsWith(`${term}.`))?.[1] ?? [];

/**
 * An effect as the page draws it. The page's slices choose a time and an outcome for a map; over any other index that
 * it crosses, a map or a curve is drawn once for each level.
 */
export function drawnEffects(model, effect) {
  const kinds = effect.kind.split(':');
  const indices = indicesOf(model, effect);
  const whole = { ...effect, index: indices[0] };
  const main = kinds.includes('area') ? kinds.indexOf('area') : kinds.indexOf('time');
  if (kinds.length === 1 || main < 0) return [whole];
  const isSliced = (kind, k) =>
    kinds[main] === 'area' &&
    (kind === 'outcome' || (kind === 'time' && (indices[k] ?? model.time_column) === model.time_column));
  const isKept = kinds.map((kind, k) => k === main || isSliced(kind, k));
  if (isKept.every(Boolean)) return [whole];

  const part = (labels, kept) => labels.filter((_, k) => isKept[k] === kept).join(':');
  const cells = effect.rows.map((row) => ({ row, labels: String(row.level).split(':') }));
  const copies = groupBy(
    cells.map(({ row, labels }) => ({ ...row, level: part(labels, true), copy: part(labels, false) })),
    'copy',
  );
  // Otherwise it is listed level by level.
  if (copies.size > mostCopies || cells.some(({ labels }) => labels.length !== kinds.length))
    return [{ ...whole, kind: 'group' }];
  return [...copies].map(([copy, rows]) => ({
    name: effect.name,
    copy: `, ${copy}`,
    kind: part(kinds, true),
    index: indices[main],
    rows,
  }));
}
