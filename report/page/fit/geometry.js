import { libraries } from '../loader.js';

const pathOfLine = (points) => `M${points.join(' ')}`;

/** The stored outline as SVG paths: one for each area, and any set of the borders between them. */
export function geometryOf(topology) {
  if (!(topology?.bbox?.[2] > 0)) return null;
  const coordinatesOf = (object) => libraries['topojson-client'].feature(topology, object).geometry.coordinates;
  const sides = topology.arcs.map(() => []);
  const areas = topology.objects.areas.geometries.map((shape) => {
    for (const arc of shape.arcs.flat(2)) sides[arc < 0 ? ~arc : arc].push(shape.id);
    const rings = shape.type === 'Polygon' ? coordinatesOf(shape) : coordinatesOf(shape).flat();
    return {
      id: shape.id,
      name: shape.properties?.name ?? '',
      path: rings.map((ring) => `${pathOfLine(ring)}Z`).join(''),
    };
  });

  /** The borders for which `keep(one, other)` holds, given the ids on their sides. A coast has no `other`. */
  function borders(keep) {
    const arcs = sides.flatMap(([one, other], arc) => (keep(one, other) ? [[arc]] : []));
    return coordinatesOf({ type: 'MultiLineString', arcs }).map(pathOfLine).join('');
  }

  const [, , width, height] = topology.bbox;
  return { width, height, areas, borders, coast: borders((one, other) => other === undefined) };
}
