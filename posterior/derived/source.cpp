#include "posterior/derived/source.hpp"

#include <fmt/core.h>

#include <cmath>

#include "core/parallel.hpp"
#include "lapwing/error.hpp"
#include "posterior/joint/extend.hpp"

namespace lapwing::posterior {
namespace {

FitOptions sampling_like(const Value& method, const MonteCarloOptions& options) {
  FitOptions fit{.method = Method::mcmc, .threads = options.threads, .seed = options.seed, .monitor = options.monitor};
  const auto take = [&](const char* key, auto& setting) {
    if (!method[key].is_null()) setting = static_cast<int>(method[key].number());
  };
  if (!method["sampler"].is_null()) fit.mcmc.sampler = sampler_named(method["sampler"].text());
  take("chains", fit.mcmc.chains);
  take("warmup", fit.mcmc.warmup);
  take("thin", fit.mcmc.thin);
  take("blocks", fit.mcmc.blocks);
  return fit;
}

}  // namespace

bool is_sampled(const Posterior& posterior, std::string_view what) {
  const std::string& method = posterior.result().record["method"]["name"].text();
  if (method == name_of(Method::mcmc)) return true;
  if (method == name_of(Method::nested))
    return posterior.result().record["diagnostics"]["mended_by"].text() == "exact draws";
  throw InputError(
      fmt::format("{} need a fit by the method `nested` or `mcmc`, and this one is by `{}`", what, method));
}

DrawSource::DrawSource(const Program& program, const Posterior& posterior, const MonteCarloOptions& options)
    : program_(program), monitor_(options.monitor) {
  if (!is_sampled(posterior, "draws")) {
    sampler_.emplace(
        program.problem(), grid_in(posterior, program.problem()),
        grid::JointSettings{options.draws, options.seed, options.threads, options.monitor, !program.reads_parameters});
    return;
  }
  chains_.emplace(program.problem(), sampling_like(posterior.result().record["method"], options));
  for (core::Index chain = 0; chain < streams(); ++chain) randoms_.emplace_back(~options.seed, ~std::uint64_t(chain));
}

void DrawSource::run(core::Index draws, const Observer& observe) {
  if (sampler_) {
    sampler_->draw(draws, [&](core::Index stream) {
      return [&observe, stream, evaluator = Evaluator(program_)](const grid::DrawBatch& batch) mutable {
        evaluator.set(batch, nullptr);
        observe(stream, evaluator);
      };
    });
    return;
  }
  std::vector<Evaluator> evaluators(streams(), Evaluator(program_));
  const core::Index each = (draws + streams() - 1) / streams();
  for (core::Index done = 0; done < each;) {
    core::checkpoint(monitor_, "sampling again", done, each);
    done += chains_->advance(std::min(each - done, 100), [&](core::Index chain, const mcmc::State& state) {
      evaluators[chain].set(state, randoms_[chain]);
      observe(chain, evaluators[chain]);
    });
  }
}

std::string DrawSource::warning() const { return sampler_ ? warning_of_efficiency(sampler_->efficiency()) : ""; }

}  // namespace lapwing::posterior
