import { pluck, sequence, sum } from '../common/data.js';

const cellsPerSide = 56;
const meshReach = 4; // standard deviations

function momentsOf(points) {
  const total = sum(pluck(points, 'weight'));
  const mean = (term) => sum(points.map((point) => point.weight * term(point))) / total;
  const [mx, my] = [mean((p) => p.x), mean((p) => p.y)];
  const [xx, xy, yy] = [
    mean((p) => (p.x - mx) ** 2),
    mean((p) => (p.x - mx) * (p.y - my)),
    mean((p) => (p.y - my) ** 2),
  ];
  return { mx, my, xx, xy, yy };
}

// Gaussian kernels shaped like the points' covariance, on points drawn in so that it is kept (West 1993).
function smoothed(points, { mx, my, xx, xy, yy }, bandwidth) {
  const shrink = Math.sqrt(1 - bandwidth ** 2);
  const denominator = 2 * bandwidth ** 2 * (xx * yy - xy * xy);
  return (x, y) => {
    let density = 0;
    for (const point of points) {
      const [dx, dy] = [x - mx - shrink * (point.x - mx), y - my - shrink * (point.y - my)];
      density += point.weight * Math.exp(-(yy * dx * dx - 2 * xy * dx * dy + xx * dy * dy) / denominator);
    }
    return density;
  };
}

// The height above which lies `mass` of the total.
function heightHolding(heights, mass) {
  const falling = [...heights].sort((a, b) => b - a);
  let left = mass * sum(falling);
  return falling.find((height) => (left -= height) <= 0);
}

// Marching squares: in each cell, joins the places where its sides cross the level.
function segmentsAt(nodes, level) {
  const crossing = (a, b) => {
    const t = Math.log(level / a.height) / Math.log(b.height / a.height);
    return a.height > level === b.height > level ? [] : [{ x: a.x + t * (b.x - a.x), y: a.y + t * (b.y - a.y) }];
  };
  return sequence(cellsPerSide).flatMap((i) =>
    sequence(cellsPerSide).flatMap((j) => {
      const corners = [nodes[i][j], nodes[i + 1][j], nodes[i + 1][j + 1], nodes[i][j + 1]];
      const ends = corners.flatMap((corner, k) => crossing(corner, corners[(k + 1) % 4]));
      return sequence(ends.length / 2).map((k) => ({ ...ends[2 * k], x2: ends[2 * k + 1].x, y2: ends[2 * k + 1].y }));
    }),
  );
}

/** For weighted points {x, y, weight}, the segments {x, y, x2, y2} of the contour around each of `masses`. */
export function contoursOf(points, masses, bandwidth) {
  const moments = momentsOf(points);
  const density = smoothed(points, moments, bandwidth);
  const mesh = (mean, variance) =>
    sequence(cellsPerSide + 1).map((k) => mean + meshReach * Math.sqrt(variance) * ((2 * k) / cellsPerSide - 1));
  const [xs, ys] = [mesh(moments.mx, moments.xx), mesh(moments.my, moments.yy)];
  const nodes = xs.map((x) => ys.map((y) => ({ x, y, height: density(x, y) })));
  return masses.map((mass) => segmentsAt(nodes, heightHolding(pluck(nodes.flat(), 'height'), mass)));
}
