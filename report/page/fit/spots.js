import { ink } from '../common/colours.js';
import { distinct, pluck } from '../common/data.js';
import { figure, gallery } from '../common/figure.js';
import { brief, counted, percent, probability } from '../common/format.js';
import { section } from '../common/frame.js';
import { plainTable } from '../common/table.js';
import { Atlas } from './map.js';
import { headingOfArea } from './reading.js';

function hotSpotMap(fit, rows) {
  const areas = pluck(rows, fit.columns.area);
  if (!fit.geometry || areas[0] === undefined || distinct(areas).length < rows.length) return null;
  const rowOf = new Map(rows.map((row, k) => [areas[k], row]));
  const layer = {
    title: 'Hot spots',
    scale: {
      ramp: (at) => [ink.faint, '#fdb863', '#d45800'][Math.min(Math.floor(3 * at), 2)],
      position: (kind) => (kind + 0.5) / 3,
      ticks: ['Neither', 'FDR', 'Joint'].map((label, kind) => ({ at: (kind + 0.5) / 3, label })),
    },
    value: (id) => (rowOf.get(id)?.in_joint_set ? 2 : rowOf.get(id)?.in_fdr_set),
    tip: (id) => ({ heading: headingOfArea(fit, id), pairs: [[fit.exceedName, probability(rowOf.get(id)?.p_exceed)]] }),
  };
  return figure(
    layer.title,
    null,
    new Atlas(fit.geometry).painter(layer, () => {}),
  );
}

export function hotSpotsSection(fit) {
  const [found, rows] = [fit.record.hot_spots, fit.tables.hot_spots];
  if (!found || !rows) return null;
  const hot = rows.filter((row) => row.in_joint_set || row.in_fdr_set).sort((a, b) => b.p_exceed - a.p_exceed);
  return section(
    'Hot spots',
    `With probability ${brief(found.probability)}, ${found.of ? `\`${found.of}\`` : `the ${fit.scale.noun}`} exceeds ` +
      `${brief(found.exceed)} in all ${counted(found.joint_set, 'row')} of the joint set. In ${counted(found.fdr_set, 'row')} ` +
      `it does so with a false discovery rate (FDR) of ${percent(found.false_discovery)}. From \`hot_spots.csv\`.`,
    gallery('large', hotSpotMap(fit, rows)),
    plainTable(hot) ?? 'No row is in either set.',
  );
}
