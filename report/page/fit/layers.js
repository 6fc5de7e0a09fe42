import { groupScale, probabilityScale, ratioScale, sequentialScale, signedScale } from '../common/colours.js';
import { known, pluck } from '../common/data.js';
import { brief, capitalised, number, probability, withInterval } from '../common/format.js';
import { fittedName, headingOfArea, pairsOfRow, rowsOfSlice, sliceSuffix } from './reading.js';

// Colour scales span every time, so that one can be compared with another.

export const linearPredictorName = (fit) => fit.scale.predictor;
export const isMappedEffect = (fit, effect) => Boolean(fit.geometry) && effect.kind.split(':').includes('area');
export const boundariesOf = (fit) => (fit.tables.boundaries ?? []).filter((border) => border.probability > 0.5);

/** A function from an area's id to its level of an effect in this slice. */
export function effectByArea(effect, slice) {
  effect.byLevel ??= new Map(effect.rows.map((row) => [row.level, row]));
  const roles = effect.kind.split(':');
  return (area) => effect.byLevel.get(roles.map((role) => (role === 'area' ? area : slice[role])).join(':'));
}

const groupsByArea = (fit) => new Map((fit.tables.clusters ?? []).map((row) => [row.area, row]));

// The boundaries that were found, or else the edges of the clusters.
function dividingLines(fit) {
  const pairs = new Set(boundariesOf(fit).flatMap(({ from, to }) => [`${from}\0${to}`, `${to}\0${from}`]));
  const groups = groupsByArea(fit);
  if (fit.tables.boundaries) {
    const lines = fit.geometry.borders((one, other) => pairs.has(`${one}\0${other}`));
    return { lines, words: ' Black lines are boundaries: borders with a step change more likely than not.' };
  }
  if (groups.size === 0) return { words: '' };
  const differ = (one, other) =>
    groups.has(one) && groups.has(other) && groups.get(one).group !== groups.get(other).group;
  const lines = fit.geometry.borders(differ);
  return { lines, words: lines && ' Black lines part the clusters.' };
}

export const fittedColours = ({ scale }, values) =>
  scale.link === 'log' ? ratioScale(values, scale.reference) : sequentialScale(values, 'yellowgreenblue');

function fittedLayers(fit, dividers) {
  const { scale, rows } = fit;
  const coloursFor = (values) => fittedColours(fit, values);
  const colours = coloursFor(pluck(rows, 'mean'));
  // One scale for both shows the smoothing, unless most raw values would fall off its ends.
  const raws = pluck(rows, 'raw').filter(known);
  const sharesColours = raws.filter((raw) => Math.abs(colours.position(raw) - 0.5) > 0.5).length < raws.length / 3;
  const centre = scale.reference === 1 ? '1' : `the overall ${number(scale.reference)}`;
  const widthOf = (row) => (known(row.hpd_low) ? row.hpd_high - row.hpd_low : null);
  return [
    {
      title: fittedName(fit),
      of: (row) => row.mean,
      scale: colours,
      lines: dividers.lines,
      caption:
        `${fit.isPosterior ? 'The posterior mean' : 'The estimate'} in each area` +
        (fit.isPooled ? ', averaged over its rows and not adjusted for their mix.' : '.') +
        (scale.link === 'log' ? ` Red is above ${centre} and blue below, on a log scale.` : '') +
        dividers.words,
    },
    {
      title: scale.raw,
      of: (row) => row.raw,
      scale: sharesColours ? colours : coloursFor(raws),
      caption:
        `The data without a model, on ${sharesColours ? 'the same' : 'a wider'} scale.` +
        (scale.link === 'identity' ? '' : ' Where counts are small, chance makes extremes.'),
    },
    fit.hasExceedance && {
      title: `Probability of exceeding ${brief(fit.record.summary?.exceed ?? 1)}`,
      of: (row) => row.p_exceed,
      scale: probabilityScale(),
      caption: `In dark orange areas the ${scale.noun} is very probably above the threshold, and in dark purple ones below it.`,
    },
    {
      title: `Width of the ${fit.intervalName}`,
      of: widthOf,
      scale: sequentialScale(rows.map(widthOf), 'purples'),
      isNew: true,
      caption: `The darker an area, the less certain its ${scale.noun}.`,
    },
    {
      title: 'Pearson residual',
      of: (row) => row.residual_pearson,
      scale: signedScale([], 3),
      isNew: true,
      caption:
        `Observed less fitted, in standard deviations${fit.isPooled ? ', with each of an area’s rows counting alike' : ''}. ` +
        'Patches of one colour are pattern that the model misses.',
    },
  ].filter((layer) => layer && rows.some((row) => known(layer.of(row))));
}

function effectLayer(fit, effect, slice) {
  const levelOf = effectByArea(effect, slice);
  // The parts of one term share their colours, which shows how it is split between them.
  const term = (each) => each.name.split('.')[0];
  const related = fit.effects.filter((other) => term(other) === term(effect));
  const roles = effect.kind.split(':');
  const part = { spatial: 'The part that neighbours share', iid: 'The part that is each area’s own' }[
    effect.name.split('.')[1]
  ];
  return {
    title: `Effect ${effect.name}${effect.copy ?? ''}${sliceSuffix(Object.fromEntries(roles.map((role) => [role, slice[role]])))}`,
    caption: `${part ?? 'What this term adds to each area'}, on the ${linearPredictorName(fit)}.`,
    scale: signedScale(related.flatMap((other) => pluck(other.rows, 'mean'))),
    value: (id) => levelOf(id)?.mean,
    pairs: (id) => (levelOf(id) ? [[effect.name, withInterval(levelOf(id))]] : []),
  };
}

function clusterLayer(fit, { lines }) {
  const groups = groupsByArea(fit);
  const groupText = (row) => `${row.group} (probability ${probability(row[`probability[${row.group}]`])})`;
  return (
    groups.size > 0 && {
      title: 'Clusters',
      caption: 'Each area’s most probable group. Group 1 has the lowest level.',
      scale: groupScale(Object.keys(fit.tables.clusters[0]).filter((name) => name.startsWith('probability[')).length),
      lines,
      value: (id) => groups.get(id)?.group,
      pairs: (id) => (groups.has(id) ? [['Group', groupText(groups.get(id))]] : []),
    }
  );
}

/** What is mapped for one time and outcome, as layers for an Atlas. */
export function layersOf(fit, slice) {
  const rowOf = new Map(rowsOfSlice(fit, slice).map((row) => [row.area, row]));
  const dividers = dividingLines(fit);
  const ofRows = fittedLayers(fit, dividers).map((layer) => ({
    ...layer,
    title: layer.title + sliceSuffix(slice),
    value: (id) => (rowOf.has(id) ? layer.of(rowOf.get(id)) : null),
    pairs: (id) => (layer.isNew && rowOf.has(id) ? [[capitalised(layer.title), number(layer.of(rowOf.get(id)))]] : []),
  }));
  const ofEffects = fit.effects
    .filter((effect) => isMappedEffect(fit, effect))
    .map((effect) => effectLayer(fit, effect, slice));
  const withTip = (layer) => ({
    ...layer,
    tip: (id) => ({
      heading: headingOfArea(fit, id) + sliceSuffix(slice),
      pairs: [...layer.pairs(id), ...(rowOf.has(id) ? pairsOfRow(fit, rowOf.get(id)) : [['Data', 'none']])],
    }),
  });
  return [...ofRows, clusterLayer(fit, dividers), ...ofEffects].filter(Boolean).map(withTip);
}
