#include "validate/compare/comparison.hpp"

#include <map>

#include "core/normal.hpp"
#include "validate/compare/curves.hpp"

namespace lapwing::validate {
namespace {

/// The chance that any distance is put down to more than Monte Carlo error, when none is.
constexpr double comparison_risk = 0.01;
constexpr Index least_for_boxplot = 4;
constexpr double least_effective_draws = 100;

/// A parameter, and the samples that have it. The first is the reference.
struct SharedParameter {
  std::string name;
  std::vector<Index> holders;
};

using Holders = std::map<std::string, std::vector<Index>>;

/// A variance or precision has the same ECDF differences as its sd, so it is needed only where the sd is not given.
bool is_restatement(const std::string& name, const Holders& holders) {
  for (const std::string_view scale : {".variance", ".precision"}) {
    const std::size_t at = name.rfind(scale);
    if (at == std::string::npos) continue;
    const auto sd = holders.find(std::string(name).replace(at, scale.size(), ".sd"));
    const std::vector<Index>& own = holders.at(name);
    return sd != holders.end() && std::includes(sd->second.begin(), sd->second.end(), own.begin(), own.end());
  }
  return false;
}

std::vector<SharedParameter> shared_parameters(const std::vector<Sample>& samples,
                                               const std::vector<std::string>& wanted, Comparison& into) {
  Holders holders;
  for (Index k = 0; k < count(samples); ++k) {
    for (const std::string& name : samples[k].parameters()) holders[name].push_back(k);
  }
  const auto is_shared = [&](const std::string& name) {
    return holders.contains(name) && holders[name].size() > 1 && holders[name][0] == 0;
  };
  std::vector<SharedParameter> parameters;
  for (const std::string& name : wanted.empty() ? samples[0].parameters() : wanted) {
    if (!wanted.empty() && !is_shared(name)) {
      throw InputError(fmt::format("`{}` is not a parameter of both `{}` and another source; the first has {}", name,
                                   samples[0].label, listed(samples[0].parameters(), 20)));
    }
    if (is_shared(name) && !(wanted.empty() && is_restatement(name, holders)))
      parameters.push_back({name, holders[name]});
  }
  std::vector<std::string> unshared;
  for (const auto& [name, own] : holders) {
    if (wanted.empty() && !is_shared(name) && !is_restatement(name, holders)) unshared.push_back(name);
  }
  if (!unshared.empty()) {
    into.notes.push_back(fmt::format("not compared, as `{}` and another source do not both have them: {}",
                                     samples[0].label, listed(unshared)));
  }
  return parameters;
}

/// Evenly spaced quantiles of the mixture of the distributions.
Vector points_spanning(const std::vector<Distribution>& distributions) {
  constexpr int each = 200;
  constexpr std::size_t steps = 100;
  Vector pooled;
  for (const Distribution& distribution : distributions) {
    for (int k = 0; k < each; ++k) pooled.push_back(distribution.quantile((k + 0.5) / each));
  }
  std::sort(pooled.begin(), pooled.end());
  Vector points;
  for (std::size_t step = 0; step <= steps; ++step) points.push_back(pooled[step * (pooled.size() - 1) / steps]);
  points.erase(std::unique(points.begin(), points.end()), points.end());
  return points;
}

/// The distance of a sample from the reference on one parameter.
struct EcdfDistance {
  std::string name;
  std::string source;
  double distance = 0;
  double band = 0;  // NaN between two marginals

  bool is_beyond_noise() const { return distance > band; }
};

/// One parameter's distributions, side by side.
class EcdfComparison {
 public:
  /// `chance` is the risk that each test may spend.
  EcdfComparison(const std::vector<Sample>& samples, const SharedParameter& parameter, double chance)
      : parameter_(parameter), chance_(chance) {
    for (const Index holder : parameter.holders) {
      labels_.push_back(samples[holder].label);
      distributions_.push_back(samples[holder].distribution(parameter.name));
    }
    points_ = points_spanning(distributions_);
    for (const Distribution& distribution : distributions_) {
      curves_.push_back(mapped(points_, [&](double x) { return distribution.cdf(x); }));
    }
  }

  void add_differences(Comparison& into, std::vector<EcdfDistance>& gaps) const {
    for (Index k = 0; k < count(curves_); ++k) {
      const double noise = distributions_[k].noise_with(distributions_[0], chance_);
      const double band = k > 0 && noise > 0 ? noise : not_a_number;
      for (Index j = 0; j < count(points_); ++j) {
        into.ecdf.add({parameter_.name, labels_[k], points_[j], curves_[k][j], curves_[k][j] - curves_[0][j], band});
      }
      if (k == 0) continue;
      const EcdfDistance gap{parameter_.name, labels_[k], distributions_[k].distance_to(distributions_[0]), band};
      into.distances.add({gap.name, gap.source, gap.distance, band, noise > 0 ? gap.is_beyond_noise() : band});
      gaps.push_back(gap);
    }
  }

  void add_quantiles(Comparison& into) const {
    for (Index k = 1; k < count(curves_); ++k) {
      for (int step = -24; step <= 24; ++step) {
        const double p = normal_cdf(step / 8.0);
        into.qq.add({parameter_.name, labels_[k], p, distributions_[0].quantile(p), distributions_[k].quantile(p)});
      }
    }
  }

  // Where all ECDFs are near 0 or 1 the box has no height, so straying from it does not alone make an outlier.
  void add_boxplot(Comparison& into) const {
    if (count(curves_) < least_for_boxplot) return;
    const FunctionalBoxplot plot = functional_boxplot(curves_);
    const Distribution& median = distributions_[plot.median];
    std::vector<Index> ordinary;
    for (Index k = 0; k < count(curves_); ++k) {
      const bool outlier =
          plot.strays[k] && median.distance_to(distributions_[k]) > median.noise_with(distributions_[k], chance_);
      into.depths.add({parameter_.name, labels_[k], plot.depths[k], static_cast<double>(outlier)});
      if (outlier) add_once(into.outliers, labels_[k]);
      if (!outlier) ordinary.push_back(k);
    }
    const Envelope whiskers = envelope_of(curves_, ordinary);
    for (Index j = 0; j < count(points_); ++j) {
      into.boxplot.add({parameter_.name, points_[j], curves_[plot.median][j], plot.box.low[j], plot.box.high[j],
                        whiskers.low[j], whiskers.high[j]});
    }
  }

  void add_dendrogram(Comparison& into) const {
    const auto among_all = [&](Index branch) -> double {
      return branch > 0 ? branch : -parameter_.holders[-branch - 1] - 1;
    };
    double step = 0;
    for (const Merge& merge : dendrogram_of(curves_)) {
      into.dendrogram.add({parameter_.name, ++step, among_all(merge.left), among_all(merge.right), merge.height});
    }
  }

  void list_short_ones(std::vector<std::string>& labels) const {
    for (Index k = 0; k < count(curves_); ++k) {
      if (distributions_[k].effective_draws() < least_effective_draws) add_once(labels, labels_[k]);
    }
  }

 private:
  const SharedParameter& parameter_;
  double chance_;
  std::vector<std::string> labels_;
  std::vector<Distribution> distributions_;
  Vector points_;
  Curves curves_;
};

std::string finding_about(const std::vector<EcdfDistance>& gaps, const std::string& reference) {
  const EcdfDistance& widest = *std::ranges::max_element(
      gaps, {}, [](const EcdfDistance& gap) { return std::pair(gap.is_beyond_noise(), gap.distance); });
  std::string most = fmt::format("the largest ECDF difference from `{}` is {:.3f}, for `{}` in `{}`", reference,
                                 widest.distance, widest.name, widest.source);
  if (std::isnan(widest.band)) return most;
  if (!widest.is_beyond_noise()) return most + ", and Monte Carlo error can explain every difference";
  std::vector<std::string> differing;
  for (const EcdfDistance& gap : gaps) {
    if (gap.is_beyond_noise()) add_once(differing, gap.source);
  }
  return fmt::format(
      "{} {} from `{}` by more than Monte Carlo error: the ECDFs of `{}` are {:.3f} apart, where it explains {:.3f}",
      listed(differing, 4), differing.size() == 1 ? "differs" : "differ", reference, widest.name, widest.distance,
      widest.band);
}

}  // namespace

void compare_parameters(const std::vector<Sample>& samples, const std::vector<std::string>& wanted, Comparison& into) {
  const std::vector<SharedParameter> parameters = shared_parameters(samples, wanted, into);
  double tests = 0;
  for (const SharedParameter& parameter : parameters) tests += count(parameter.holders) - 1;
  std::vector<EcdfDistance> gaps;
  std::vector<std::string> short_ones;
  for (const SharedParameter& parameter : parameters) {
    const EcdfComparison ecdfs(samples, parameter, comparison_risk / tests);
    ecdfs.add_differences(into, gaps);
    ecdfs.add_quantiles(into);
    ecdfs.add_boxplot(into);
    ecdfs.add_dendrogram(into);
    ecdfs.list_short_ones(short_ones);
  }
  if (!gaps.empty()) into.findings.push_back(finding_about(gaps, samples[0].label));
  if (short_ones.empty()) return;
  into.warnings.push_back(fmt::format(
      "some parameter has under {} effective draws in {}, so a real difference may pass for Monte Carlo error; use "
      "longer chains",
      least_effective_draws, listed(short_ones, 4)));
}

}  // namespace lapwing::validate
