import { groupBy, spaced } from '../common/data.js';
import { figure, gallery } from '../common/figure.js';

const mostMaps = 8;

/** Says which of the times smallMaps() draws. */
export const whichTimes = (times) => (times.length > mostMaps ? `${mostMaps} of the ${times.length} times` : 'Each time');

/** A small map for each of some `times`, on one colour `scale`. Rows have an `area`, a `time` and a `mean`. */
export function smallMaps(atlas, title, rows, times, { scale, tipOf, open }) {
  const rowsAt = groupBy(rows, 'time');
  const mapAt = (time) => {
    const rowOf = new Map((rowsAt.get(time) ?? []).map((row) => [row.area, row]));
    const layer = {
      title: `${title}, ${time}`,
      scale,
      value: (id) => rowOf.get(id)?.mean,
      tip: (id) => rowOf.has(id) && tipOf(rowOf.get(id)),
    };
    const painter = atlas.painter(layer, (id) => rowOf.has(id) && open(rowOf.get(id)));
    return figure(String(time), null, painter, layer.title);
  };
  return gallery('small', spaced(times, mostMaps).map(mapAt));
}
