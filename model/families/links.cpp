// Another link is a change of variable: the family is given ξ(η), the predictor under its own link.
#include <array>

#include "core/marginal.hpp"
#include "core/normal.hpp"
#include "model/families/bases.hpp"

namespace lapwing::model {
namespace {

/// ξ and its first two derivatives.
struct Change {
  double value, first, second;
};
using ChangeOfLink = Change (*)(double eta);

/// Where a link would take a mean out of its range, it stops this far short, and ξ goes on in a straight line.
constexpr double link_margin = 1e-6;

template <class Inside>
Change straight_beyond(double eta, double low, double high, const Inside& inside) {
  const double nearest = std::clamp(eta, low, high);
  const Change at = inside(nearest);
  return nearest == eta ? at : Change{at.value + at.first * (eta - nearest), at.first, 0};
}

Change logit_of_probit(double eta) {
  return straight_beyond(eta, -35, 35, [](double z) {
    const double small = normal_cdf(-std::abs(z));
    const double p = z < 0 ? small : 1 - small;
    const double q = z < 0 ? 1 - small : small;
    const double density = normal_density(z);
    const double a = density / p;
    const double b = density / q;
    return Change{std::log(p / q), a + b, b * (b - z) - a * (a + z)};
  });
}

Change logit_of_cloglog(double eta) {
  return straight_beyond(eta, -40, 13, [](double z) {
    const double hazard = std::exp(z);
    const double p = -std::expm1(-hazard);
    const double ratio = hazard / p;
    return Change{hazard + std::log(p), ratio, ratio * (1 - ratio * (1 - p))};
  });
}

Change logit_of_log(double eta) {
  return straight_beyond(eta, -infinity, -link_margin, [](double z) {
    const double q = -std::expm1(z);
    return Change{z - std::log(q), 1 / q, (1 - q) / square(q)};
  });
}

Change logit_of_identity(double eta) {
  return straight_beyond(eta, link_margin, 1 - link_margin, [](double p) {
    const double first = 1 / (p * (1 - p));
    return Change{logit(p), first, (2 * p - 1) * square(first)};
  });
}

Change log_of_identity(double eta) {
  return straight_beyond(eta, link_margin, infinity, [](double mean) {
    return Change{std::log(mean), 1 / mean, -1 / square(mean)};
  });
}

Change identity_of_log(double eta) {
  return straight_beyond(eta, -infinity, 100, [](double z) {
    const double mean = std::exp(z);
    return Change{mean, mean, mean};
  });
}

ChangeOfLink change_of_link(Response own, Response other) {
  if (own == Response::identity) return other == Response::exp ? identity_of_log : nullptr;
  if (own == Response::exp) return other == Response::identity ? log_of_identity : nullptr;
  if (other == Response::normal_cdf) return logit_of_probit;
  if (other == Response::gompertz) return logit_of_cloglog;
  return other == Response::exp ? logit_of_log : logit_of_identity;
}

class Linked final : public Adapted {
 public:
  Linked(SharedDistribution own, Response response, double typical)
      : Adapted(std::move(own)),
        response_(response),
        change_(change_of_link(base().response(), response)),
        typical_(typical > 0 ? typical : 0.5) {}

  Response response() const override { return response_; }
  bool is_log_concave() const override {
    return base().is_poisson() || (support() == Support::successes && base().is_log_concave());
  }
  /// One unit of the family's own predictor, at a typical response.
  double bend_length(View) const override {
    if (response_ == Response::normal_cdf) return 0.6;
    if (base().response() == Response::logistic && response_ != Response::gompertz)
      return std::max(1 - typical_, 0.01) * (response_ == Response::identity ? typical_ : 1);
    return response_ == Response::identity ? typical_ : 1;
  }

  double log_probability(double low, double high, double eta, const Given& given) const override {
    return base().log_probability(low, high, change_(eta).value, given);
  }
  double mean(double eta, const Given& given) const override { return base().mean(change_(eta).value, given); }
  double variance(double eta, const Given& given) const override { return base().variance(change_(eta).value, given); }
  double guess(double y, const Given& given) const override {
    const double mean = apply(link_of(base().response()), base().guess(y, given));
    return unapply(link_of(response_), support() == Support::real ? std::max(mean, 0.01 * typical_) : mean);
  }
  double draw(double eta, const Given& given, Random& random) const override {
    return base().draw(change_(eta).value, given, random);
  }

 private:
  void expand(View y, View eta, const Given& given, Outputs out) const override {
    std::array<Change, batch_size> changes;  // NOLINT(*-member-init): filled before it is read
    std::array<double, batch_size> own;      // NOLINT(*-member-init): likewise
    for (Index i = 0; i < count(eta); ++i) {
      changes[i] = change_(eta[i]);
      own[i] = changes[i].value;
    }
    Adapted::expand(y, View(own.data(), eta.size()), given, out);
    for (Index i = 0; i < count(out.slope); ++i) {
      out.curvature[i] = out.curvature[i] * square(changes[i].first) - out.slope[i] * changes[i].second;
      out.slope[i] *= changes[i].first;
    }
  }

  Response response_;
  ChangeOfLink change_;
  double typical_;
};

}  // namespace

bool can_link(Response own, Response other) { return own == other || change_of_link(own, other) != nullptr; }

SharedDistribution linked(SharedDistribution base, Response response, double typical) {
  if (response == base->response()) return base;
  return std::make_shared<Linked>(std::move(base), response, typical);
}

}  // namespace lapwing::model
