import { average, sequence, sum, variance } from '../common/data.js';

function autocovariances(draws, lags) {
  const mean = average(draws);
  return sequence(lags + 1).map((lag) => {
    let total = 0;
    for (let k = lag; k < draws.length; ++k) total += (draws[k] - mean) * (draws[k - lag] - mean);
    return total / draws.length;
  });
}

/** At lags 0 to `lags`. */
export const autocorrelations = (draws, lags) => autocovariances(draws, lags).map((value, _, all) => value / all[0]);

/** Gelman and Rubin's potential scale reduction, over the halves of each chain. */
export function splitRhat(chains) {
  const half = Math.floor(Math.min(...chains.map((chain) => chain.length)) / 2);
  const halves = chains.flatMap((chain) => [chain.slice(0, half), chain.slice(half, 2 * half)]);
  return Math.sqrt((half - 1) / half + variance(halves.map(average)) / average(halves.map(variance)));
}

// The variance of the mean, from the autoregression that AIC prefers, fitted by the Levinson-Durbin recursion.
function varianceOfMean(draws) {
  const longest = Math.min(draws.length - 2, Math.floor(10 * Math.log10(draws.length)));
  const covariances = autocovariances(draws, longest);
  let [weights, noise] = [[], covariances[0]];
  let best = { aic: draws.length * Math.log(noise), spectrum: noise };
  for (let order = 1; order <= longest; ++order) {
    const partial = (covariances[order] - sum(weights.map((weight, k) => weight * covariances[order - 1 - k]))) / noise;
    weights = [...weights.map((weight, k, all) => weight - partial * all[order - 2 - k]), partial];
    noise *= 1 - partial ** 2;
    const aic = draws.length * Math.log(noise) + 2 * order;
    if (aic < best.aic) best = { aic, spectrum: noise / (1 - sum(weights)) ** 2 };
  }
  return best.spectrum / draws.length;
}

/** Geweke's (1992) z for the difference between the first tenth of a chain and its last half. */
export function gewekeScore(draws) {
  const [early, late] = [draws.slice(0, Math.ceil(draws.length / 10)), draws.slice(Math.floor(draws.length / 2))];
  return (average(early) - average(late)) / Math.sqrt(varianceOfMean(early) + varianceOfMean(late));
}
