#include "laplace/distant.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <numeric>

#include "core/problem.hpp"
#include "core/random.hpp"

namespace lapwing::laplace {

DistantSkew::DistantSkew(const Readout& readout, const core::SystemPlan& plan, Approximator& approximator,
                         std::span<const Approximation> batch)
    : readout_(readout),
      plan_(plan),
      system_(approximator.system()),
      batch_(batch),
      lanes_(approximator.lanes()),
      inverse_sds_(readout.first_coefficient() * lanes_),
      field_(plan.problem().latent_size() * lanes_),
      at_sites_(plan.problem().sites() * lanes_) {
  Readout::Reading reading;
  readout.read(system_, batch, reading, false);
  near_covariances_ = std::move(reading.near);
  for (std::size_t lane = 0; lane < batch.size(); ++lane) {
    for (Index k = 0; k < readout.first_coefficient() && !batch[lane].failed(); ++k) {
      const double sd = readout.sd_of(k, batch[lane], reading, static_cast<int>(lane));
      inverse_sds_[k * lanes_ + lane] = sd > 0 ? 1 / sd : 0;
    }
  }
  core::SparseMatrix numbered = readout.near_pairs();
  std::iota(numbered.value.begin(), numbered.value.end(), 0.0);
  near_of_ = numbered.transposed();
}

Vector DistantSkew::of_output(Index output) {
  const core::Problem& problem = plan_.problem();
  const bool is_site = output < problem.sites();
  const core::SparseMatrix& map = is_site ? problem.design : readout_.levels();
  const Index row = is_site ? output : output - problem.sites();
  std::fill(field_.begin(), field_.end(), 0);
  for (Index e = map.start[row]; e < map.start[row + 1]; ++e) {
    std::fill_n(&field_[map.column[e] * lanes_], lanes_, map.value[e]);
  }
  system_.solve(field_);
  core::multiply(problem.design, field_, at_sites_, system_.lanes());
  if (is_site) {
    std::fill_n(&at_sites_[row * lanes_], lanes_, 0);
  } else {
    const core::SparseMatrix& near = readout_.near_pairs();
    for (Index e = near.start[row]; e < near.start[row + 1]; ++e) {
      std::fill_n(&at_sites_[near.column[e] * lanes_], lanes_, 0);
    }
  }
  Vector skewness(batch_.size());
  for (std::size_t lane = 0; lane < batch_.size(); ++lane) {
    if (batch_[lane].failed()) continue;
    double sum = 0;
    for (Index i = 0; i < problem.likelihood.observed; ++i) {
      const double scaled = at_sites_[i * lanes_ + lane] * inverse_sds_[i * lanes_ + lane];
      sum += scaled * scaled * scaled * batch_[lane].tilted.skewness[i];
    }
    skewness[lane] = sum * std::pow(inverse_sds_[output * lanes_ + lane], 3);
  }
  return skewness;
}

void DistantSkew::respond(std::span<const Index> sites, View amplitudes, Vector& response) {
  const core::Problem& problem = plan_.problem();
  const core::SparseMatrix& design = problem.design;
  const auto each_push = [&](const auto& visit) {
    for (std::size_t k = 0; k < sites.size(); ++k) {
      for (std::size_t lane = 0; lane < batch_.size(); ++lane) {
        visit(sites[k], lane, amplitudes[k * lanes_ + lane] * inverse_sds_[sites[k] * lanes_ + lane]);
      }
    }
  };
  std::fill(field_.begin(), field_.end(), 0);
  each_push([&](Index site, std::size_t lane, double push) {
    for (Index e = design.start[site]; e < design.start[site + 1]; ++e) {
      field_[design.column[e] * lanes_ + lane] += design.value[e] * push;
    }
  });
  system_.solve(field_);
  response.resize(readout_.outputs() * lanes_);
  readout_.apply(field_, batch_, system_.lanes(), response);
  const Span at_levels = Span(response).subspan(at_sites_.size());
  each_push([&](Index site, std::size_t lane, double push) {
    response[site * lanes_ + lane] -= push * batch_[lane].predictor.variance[site];
    for (Index e = near_of_.start[site]; e < near_of_.start[site + 1]; ++e) {
      const auto pair = static_cast<std::size_t>(near_of_.value[e]);
      at_levels[near_of_.column[e] * lanes_ + lane] -= push * near_covariances_[pair * lanes_ + lane];
    }
  });
}

std::vector<std::vector<CumulantSums>> DistantSkew::exact() {
  const Index outputs = readout_.first_coefficient();
  std::vector<std::vector<CumulantSums>> sums(batch_.size(), std::vector<CumulantSums>(outputs));
  const Vector ones(lanes_, 1);
  Vector response;
  for (Index site = 0; site < plan_.problem().likelihood.observed; ++site) {
    respond({&site, 1}, ones, response);
    for (std::size_t lane = 0; lane < batch_.size(); ++lane) {
      if (batch_[lane].failed()) continue;
      const double skewness = batch_[lane].tilted.skewness[site];
      const double kurtosis = batch_[lane].tilted.kurtosis[site];
      for (Index k = 0; k < outputs; ++k) {
        sums[lane][k].add(response[k * lanes_ + lane] * inverse_sds_[k * lanes_ + lane], skewness, kurtosis);
      }
    }
  }
  return sums;
}

std::vector<Index> DistantSkew::sites_by_place() const {
  const core::Problem& problem = plan_.problem();
  // An element's place is its turn in the elimination. A site takes that of its element in the first block, which is
  // the structured one of the first term.
  std::vector<Index> turn(problem.latent_size());
  for (Index k = 0; k < core::count(plan_.order()); ++k) turn[plan_.order()[k]] = k;
  const core::SparseMatrix& design = problem.design;
  std::vector<std::pair<Index, Index>> places;
  for (Index site = 0; site < problem.likelihood.observed; ++site) {
    const bool is_empty = design.start[site] == design.start[site + 1];
    places.emplace_back(is_empty ? 0 : turn[design.column[design.start[site]]], site);
  }
  std::sort(places.begin(), places.end());
  std::vector<Index> sites;
  sites.reserve(places.size());
  for (const auto& place : places) sites.push_back(place.second);
  return sites;
}

std::vector<std::vector<CumulantSums>> DistantSkew::probed(Index colours) {
  constexpr std::array<double, 3> cosines = {1, -0.5, -0.5};
  constexpr std::array<double, 3> sines = {0, std::numbers::sqrt3 / 2, -std::numbers::sqrt3 / 2};
  const Index outputs = readout_.first_coefficient();
  const std::vector<Index> by_place = sites_by_place();
  core::Random random(0);  // any fixed sequence serves: the fit must not depend on the user's seed
  Vector cubes(inverse_sds_.size());
  Vector real;
  Vector imaginary;
  for (Index colour = 0; colour < colours; ++colour) {
    std::vector<Index> sites;
    Vector along_real;
    Vector along_imaginary;
    for (Index k = colour; k < core::count(by_place); k += colours) {
      sites.push_back(by_place[k]);
      const Index root = random.below(3);
      for (std::size_t lane = 0; lane < lanes_; ++lane) {
        const bool is_used = lane < batch_.size() && !batch_[lane].failed();
        const double size = is_used ? std::cbrt(batch_[lane].tilted.skewness[by_place[k]]) : 0;
        along_real.push_back(size * cosines[root]);
        along_imaginary.push_back(size * sines[root]);
      }
    }
    respond(sites, along_real, real);
    respond(sites, along_imaginary, imaginary);
    for (std::size_t k = 0; k < cubes.size(); ++k) {
      cubes[k] += real[k] * (real[k] * real[k] - 3 * imaginary[k] * imaginary[k]);
    }
  }
  std::vector<std::vector<CumulantSums>> sums(batch_.size(), std::vector<CumulantSums>(outputs));
  for (std::size_t lane = 0; lane < batch_.size(); ++lane) {
    for (Index k = 0; k < outputs && !batch_[lane].failed(); ++k) {
      const double scale = inverse_sds_[k * lanes_ + lane];
      const double third = cubes[k * lanes_ + lane] * scale * scale * scale;
      sums[lane][k] = {.third = third, .fourth = -third * third};  // as for a log-gamma
    }
  }
  return sums;
}

}  // namespace lapwing::laplace
