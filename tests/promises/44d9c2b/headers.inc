// Written by record.py. It must compile and link against every later release.
#include <concepts>
#include <cstdlib>
#include <utility>
#include <lapwing/batch.hpp>
#include <lapwing/check.hpp>
#include <lapwing/compare.hpp>
#include <lapwing/draws.hpp>
#include <lapwing/error.hpp>
#include <lapwing/expected.hpp>
#include <lapwing/graph.hpp>
#include <lapwing/lapwing.hpp>
#include <lapwing/learn.hpp>
#include <lapwing/leave_out.hpp>
#include <lapwing/map.hpp>
#include <lapwing/marginal.hpp>
#include <lapwing/model.hpp>
#include <lapwing/monitor.hpp>
#include <lapwing/moran.hpp>
#include <lapwing/neighbours.hpp>
#include <lapwing/options.hpp>
#include <lapwing/posterior.hpp>
#include <lapwing/ranks.hpp>
#include <lapwing/read.hpp>
#include <lapwing/result.hpp>
#include <lapwing/simulate.hpp>
#include <lapwing/store.hpp>
#include <lapwing/study.hpp>
#include <lapwing/table.hpp>
#include <lapwing/value.hpp>
#include <lapwing/version.hpp>
#include <lapwing/write.hpp>
using namespace lapwing;
template <class T> T a() { std::abort(); }
template <class T> void is(T) {}

void use_everything() {
  (void)Column(a<std::string>(), a<std::vector<double>>());
  (void)Column(a<std::string>(), a<std::vector<std::string>>());
  is<lapwing::Column>(a<Column&>().factor(a<std::string>(), a<std::vector<std::string>>()));
  is<lapwing::Column>(a<Column&>().factor(a<std::string>(), a<std::vector<std::string>>(), a<std::vector<std::string>>()));
  is<const std::string &>(a<Column&>().name());
  is<lapwing::Column>(a<Column&>().renamed(a<std::string>()));
  is<std::size_t>(a<Column&>().size());
  is<bool>(a<Column&>().is_numeric());
  is<bool>(a<Column&>().is_factor());
  is<bool>(a<Column&>().has_text());
  is<bool>(a<Column&>().is_missing(a<std::size_t>()));
  is<std::span<const double>>(a<Column&>().numbers());
  is<std::string>(a<Column&>().text(a<std::size_t>()));
  is<const std::vector<std::string> &>(a<Column&>().levels());
  is<lapwing::Column>(a<Column&>().select(a<std::span<const std::size_t>>()));
  (void)Table();
  (void)Table(a<std::vector<Column>>());
  is<lapwing::Table &>(a<Table&>().set(a<lapwing::Column>()));
  is<std::size_t>(a<Table&>().rows());
  is<const std::vector<Column> &>(a<Table&>().columns());
  is<const lapwing::Column *>(a<Table&>().find(a<std::string_view>()));
  is<const lapwing::Column &>(a<Table&>().operator[](a<std::string_view>()));
  is<lapwing::Table>(a<Table&>().select(a<std::span<const std::size_t>>()));
  (void)a<Table&>().set_source(a<std::string>());
  (void)a<Table&>().set_source(a<std::string>(), a<std::vector<std::size_t>>());
  is<const std::string &>(a<Table&>().source());
  is<std::string>(a<Table&>().where(a<std::size_t>()));
  is<const std::vector<std::string> &>(a<Table&>().notes());
  (void)a<Table&>().add_note(a<std::string>());
  (void)Point{a<double>(), a<double>()};
  (void)Point{.x = a<double>(), .y = a<double>()};
  static_assert(std::same_as<Ring, std::vector<Point>>);
  static_assert(std::same_as<Polygon, std::vector<Ring>>);
  static_assert(std::same_as<Shape, std::vector<Polygon>>);
  (void)Map{a<std::vector<std::string>>(), a<std::vector<Shape>>(), a<lapwing::Table>(), a<std::string>(), a<bool>(), a<std::string>(), a<std::vector<std::string>>()};
  (void)Map{.ids = a<std::vector<std::string>>(), .shapes = a<std::vector<Shape>>(), .attributes = a<lapwing::Table>(), .crs = a<std::string>(), .geographic = a<bool>(), .source = a<std::string>(), .notes = a<std::vector<std::string>>()};
  (void)Link{a<int>(), a<int>(), a<double>()};
  (void)Link{.from = a<int>(), .to = a<int>(), .weight = a<double>()};
  static_assert(int(Symmetrise::no) == 0);
  static_assert(int(Symmetrise::either) == 1);
  static_assert(int(Symmetrise::both) == 2);
  static_assert(int(Symmetrise::binary) == 3);
  (void)Graph();
  (void)Graph(a<std::vector<std::string>>(), a<std::vector<Link>>());
  (void)Graph(a<std::vector<std::string>>(), a<std::vector<Link>>(), a<lapwing::Symmetrise>(), a<std::string>());
  is<lapwing::Graph>(a<Graph&>().lattice(a<int>(), a<int>()));
  is<std::size_t>(a<Graph&>().size());
  is<std::size_t>(a<Graph&>().edges());
  is<const std::vector<std::string> &>(a<Graph&>().ids());
  is<std::optional<int>>(a<Graph&>().find(a<std::string_view>()));
  is<std::span<const int>>(a<Graph&>().neighbours(a<int>()));
  is<std::span<const double>>(a<Graph&>().weights(a<int>()));
  is<const std::vector<int> &>(a<Graph&>().pieces());
  is<const std::string &>(a<Graph&>().source());
  is<const std::vector<std::string> &>(a<Graph&>().notes());
  is<lapwing::Graph>(a<Graph&>().with_note(a<std::string>()));
  static_assert(int(Family::poisson) == 0);
  static_assert(int(Family::binomial) == 1);
  static_assert(int(Family::gaussian) == 2);
  static_assert(int(Family::negbin) == 3);
  static_assert(int(Family::zip) == 4);
  is<lapwing::Family>(lapwing::family_named(a<std::string_view>()));
  is<std::string_view>(lapwing::name_of(a<lapwing::Family>()));
  (void)ModelOptions{a<lapwing::Family>(), a<std::string>(), a<std::vector<std::string>>(), a<std::vector<std::pair<std::string, double>>>(), a<std::vector<std::string>>(), a<lapwing::Table>(), a<bool>(), a<bool>()};
  (void)ModelOptions{.family = a<lapwing::Family>(), .trials = a<std::string>(), .priors = a<std::vector<std::string>>(), .fixed = a<std::vector<std::pair<std::string, double>>>(), .constraints = a<std::vector<std::string>>(), .borders = a<lapwing::Table>(), .prior_only = a<bool>(), .drop_incomplete = a<bool>()};
  (void)Model(a<std::string>(), a<lapwing::Table>(), a<lapwing::Graph>(), a<lapwing::ModelOptions>());
  (void)Model(a<std::string>(), a<lapwing::Table>());
  (void)Model(a<std::string>(), a<lapwing::Table>(), a<lapwing::Graph>(), a<lapwing::Family>());
  is<const std::string &>(a<Model&>().formula());
  is<const lapwing::Table &>(a<Model&>().data());
  is<const lapwing::Graph &>(a<Model&>().graph());
  is<const lapwing::ModelOptions &>(a<Model&>().options());
  (void)Progress{a<std::string_view>(), a<double>(), a<double>()};
  (void)Progress{.stage = a<std::string_view>(), .done = a<double>(), .total = a<double>()};
  (void)Monitor{a<std::function<void (const Progress &)>>(), a<std::function<bool ()>>()};
  (void)Monitor{.progress = a<std::function<void (const Progress &)>>(), .interrupted = a<std::function<bool ()>>()};
  static_assert(int(Method::nested) == 0);
  static_assert(int(Method::mode) == 1);
  static_assert(int(Method::mcmc) == 2);
  static_assert(int(Method::clayton_kaldor) == 3);
  static_assert(int(Method::yasui_lele) == 4);
  static_assert(int(Correction::ep) == 0);
  static_assert(int(Correction::none) == 1);
  static_assert(int(Sampler::block) == 0);
  static_assert(int(Sampler::gibbs_block) == 1);
  static_assert(int(Sampler::gibbs) == 2);
  static_assert(int(Sampler::single_site) == 3);
  is<lapwing::Method>(lapwing::method_named(a<std::string_view>()));
  is<lapwing::Correction>(lapwing::correction_named(a<std::string_view>()));
  is<lapwing::Sampler>(lapwing::sampler_named(a<std::string_view>()));
  is<std::string_view>(lapwing::name_of(a<lapwing::Method>()));
  is<std::string_view>(lapwing::name_of(a<lapwing::Correction>()));
  is<std::string_view>(lapwing::name_of(a<lapwing::Sampler>()));
  (void)SummaryOptions{a<double>(), a<std::vector<double>>(), a<double>()};
  (void)SummaryOptions{.level = a<double>(), .quantiles = a<std::vector<double>>(), .exceed = a<double>()};
  (void)GridOptions{a<std::vector<double>>(), a<std::optional<double>>()};
  (void)GridOptions{.step = a<std::vector<double>>(), .drop = a<std::optional<double>>()};
  (void)McmcOptions{a<lapwing::Sampler>(), a<int>(), a<int>(), a<std::optional<int>>(), a<int>(), a<int>(), a<bool>(), a<std::vector<std::pair<std::string, std::vector<double>>>>()};
  (void)McmcOptions{.sampler = a<lapwing::Sampler>(), .chains = a<int>(), .draws = a<int>(), .warmup = a<std::optional<int>>(), .thin = a<int>(), .blocks = a<int>(), .keep_field = a<bool>(), .init = a<std::vector<std::pair<std::string, std::vector<double>>>>()};
  (void)FitOptions{a<lapwing::Method>(), a<lapwing::Correction>(), a<lapwing::SummaryOptions>(), a<lapwing::GridOptions>(), a<lapwing::McmcOptions>(), a<int>(), a<int>(), a<std::uint64_t>(), a<lapwing::Monitor>()};
  (void)FitOptions{.method = a<lapwing::Method>(), .correction = a<lapwing::Correction>(), .summary = a<lapwing::SummaryOptions>(), .grid = a<lapwing::GridOptions>(), .mcmc = a<lapwing::McmcOptions>(), .bootstrap = a<int>(), .threads = a<int>(), .seed = a<std::uint64_t>(), .monitor = a<lapwing::Monitor>()};
  (void)Ranks();
  is<lapwing::Ranks>(a<Ranks&>().join());
  is<int>(a<Ranks&>().rank());
  is<int>(a<Ranks&>().size());
  is<std::vector<std::string>>(a<Ranks&>().exchange(a<const std::string &>()));
  static_assert(int(Value::Kind::null) == 0);
  static_assert(int(Value::Kind::boolean) == 1);
  static_assert(int(Value::Kind::number) == 2);
  static_assert(int(Value::Kind::text) == 3);
  static_assert(int(Value::Kind::array) == 4);
  static_assert(int(Value::Kind::object) == 5);
  (void)Value();
  (void)Value(a<bool>());
  (void)Value(a<double>());
  (void)Value(a<std::string>());
  (void)Value(a<const char *>());
  (void)Value(a<const std::vector<double> &>());
  (void)Value(a<const std::vector<std::string> &>());
  (void)Value(a<const lapwing::Value &>());
  (void)Value(a<lapwing::Value &&>());
  is<lapwing::Value &>(a<Value&>().operator=(a<const lapwing::Value &>()));
  is<lapwing::Value &>(a<Value&>().operator=(a<lapwing::Value &&>()));
  is<lapwing::Value>(a<Value&>().array());
  is<lapwing::Value>(a<Value&>().object());
  is<lapwing::Value::Kind>(a<Value&>().kind());
  is<bool>(a<Value&>().is_null());
  is<bool>(a<Value&>().flag());
  is<double>(a<Value&>().number());
  is<const std::string &>(a<Value&>().text());
  is<const std::vector<Value> &>(a<Value&>().items());
  is<const std::vector<std::string> &>(a<Value&>().keys());
  is<const lapwing::Value &>(a<Value&>().operator[](a<std::string_view>()));
  is<lapwing::Value &>(a<Value&>().set(a<std::string_view>(), a<lapwing::Value>()));
  is<lapwing::Value &>(a<Value&>().push(a<lapwing::Value>()));
  is<const lapwing::Table *>(a<Result&>().find(a<std::string_view>()));
  is<const lapwing::Table &>(a<Result&>().table(a<std::string_view>()));
  is<std::vector<std::string>>(a<Result&>().warnings());
  (void)Result{a<std::string>(), a<lapwing::Value>(), a<std::vector<std::pair<std::string, Table>>>(), a<std::string>()};
  (void)Result{.kind = a<std::string>(), .record = a<lapwing::Value>(), .tables = a<std::vector<std::pair<std::string, Table>>>(), .summary = a<std::string>()};
  (void)Job{a<std::string>(), a<std::function<Model ()>>(), a<lapwing::FitOptions>(), a<std::vector<std::pair<std::string, std::string>>>()};
  (void)Job{.name = a<std::string>(), .model = a<std::function<Model ()>>(), .options = a<lapwing::FitOptions>(), .labels = a<std::vector<std::pair<std::string, std::string>>>()};
  is<std::vector<Job>>(lapwing::jobs_by(a<const std::vector<std::string> &>(), a<const std::string &>(), a<const lapwing::Table &>(), a<const lapwing::Graph &>()));
  is<std::vector<Job>>(lapwing::jobs_by(a<const std::vector<std::string> &>(), a<const std::string &>(), a<const lapwing::Table &>(), a<const lapwing::Graph &>(), a<const lapwing::ModelOptions &>(), a<const lapwing::FitOptions &>()));
  (void)BatchOptions{a<bool>(), a<const lapwing::Map *>(), a<std::string>(), a<int>(), a<lapwing::Ranks>(), a<lapwing::Monitor>()};
  (void)BatchOptions{.reports = a<bool>(), .map = a<const lapwing::Map *>(), .command = a<std::string>(), .threads = a<int>(), .ranks = a<lapwing::Ranks>(), .monitor = a<lapwing::Monitor>()};
  is<lapwing::Result>(lapwing::batch(a<std::span<const Job>>(), a<const std::filesystem::path &>()));
  is<lapwing::Result>(lapwing::batch(a<std::span<const Job>>(), a<const std::filesystem::path &>(), a<const lapwing::BatchOptions &>()));
  (void)Interval{a<double>(), a<double>()};
  (void)Interval{.low = a<double>(), .high = a<double>()};
  (void)Marginal();
  is<double>(a<Marginal&>().mean());
  is<double>(a<Marginal&>().sd());
  is<double>(a<Marginal&>().mode());
  is<double>(a<Marginal&>().quantile(a<double>()));
  is<double>(a<Marginal&>().cdf(a<double>()));
  is<double>(a<Marginal&>().density(a<double>()));
  is<double>(a<Marginal&>().exceedance(a<double>()));
  is<lapwing::Interval>(a<Marginal&>().hpd(a<double>()));
  is<const lapwing::Marginal &>(a<Posterior&>().parameter(a<std::string_view>()));
  is<const lapwing::Marginal &>(a<Posterior&>().fitted(a<std::size_t>()));
  is<const lapwing::Marginal &>(a<Posterior&>().effect(a<std::string_view>(), a<std::string_view>()));
  is<const lapwing::Result &>(a<Posterior&>().result());
  is<lapwing::Method>(lapwing::method_used(a<const lapwing::Model &>(), a<lapwing::Method>()));
  is<lapwing::Posterior>(lapwing::fit(a<const lapwing::Model &>()));
  is<lapwing::Posterior>(lapwing::fit(a<const lapwing::Model &>(), a<const lapwing::FitOptions &>()));
  static_assert(int(Verdict::agree) == 0);
  static_assert(int(Verdict::disagree) == 1);
  static_assert(int(Verdict::undecided) == 2);
  is<std::string_view>(lapwing::name_of(a<lapwing::Verdict>()));
  (void)CheckOptions{a<double>(), a<double>(), a<std::optional<int>>(), a<lapwing::McmcOptions>(), a<int>(), a<std::uint64_t>(), a<lapwing::Monitor>()};
  (void)CheckOptions{.tolerance = a<double>(), .budget = a<double>(), .most_draws = a<std::optional<int>>(), .mcmc = a<lapwing::McmcOptions>(), .threads = a<int>(), .seed = a<std::uint64_t>(), .monitor = a<lapwing::Monitor>()};
  (void)Check{a<lapwing::Verdict>(), a<double>(), a<lapwing::Result>()};
  (void)Check{.verdict = a<lapwing::Verdict>(), .bound = a<double>(), .result = a<lapwing::Result>()};
  is<lapwing::Check>(lapwing::check(a<const lapwing::Model &>(), a<const lapwing::Posterior &>()));
  is<lapwing::Check>(lapwing::check(a<const lapwing::Model &>(), a<const lapwing::Posterior &>(), a<const lapwing::CheckOptions &>()));
  (void)Source{a<std::string>(), a<lapwing::Table>(), a<std::optional<Posterior>>()};
  (void)Source{.label = a<std::string>(), .draws = a<lapwing::Table>(), .fit = a<std::optional<Posterior>>()};
  is<lapwing::Source>(lapwing::read_source(a<const std::filesystem::path &>()));
  (void)CompareOptions{a<std::optional<int>>(), a<int>(), a<std::vector<std::string>>(), a<std::vector<std::pair<std::string, std::string>>>()};
  (void)CompareOptions{.split = a<std::optional<int>>(), .discard = a<int>(), .parameters = a<std::vector<std::string>>(), .renames = a<std::vector<std::pair<std::string, std::string>>>()};
  is<lapwing::Result>(lapwing::compare(a<const std::vector<Source> &>()));
  is<lapwing::Result>(lapwing::compare(a<const std::vector<Source> &>(), a<const lapwing::CompareOptions &>()));
  (void)DrawOptions{a<int>(), a<bool>(), a<bool>(), a<bool>(), a<bool>(), a<std::vector<std::string>>(), a<int>(), a<std::uint64_t>(), a<lapwing::Monitor>()};
  (void)DrawOptions{.draws = a<int>(), .fitted = a<bool>(), .effects = a<bool>(), .log_likelihood = a<bool>(), .predictions = a<bool>(), .combinations = a<std::vector<std::string>>(), .threads = a<int>(), .seed = a<std::uint64_t>(), .monitor = a<lapwing::Monitor>()};
  is<lapwing::Table>(lapwing::draw(a<const lapwing::Model &>(), a<const lapwing::Posterior &>()));
  is<lapwing::Table>(lapwing::draw(a<const lapwing::Model &>(), a<const lapwing::Posterior &>(), a<const lapwing::DrawOptions &>()));
  is<lapwing::Posterior>(lapwing::with_draws(a<const lapwing::Model &>(), a<const lapwing::Posterior &>()));
  is<lapwing::Posterior>(lapwing::with_draws(a<const lapwing::Model &>(), a<const lapwing::Posterior &>(), a<const lapwing::DrawOptions &>()));
  static_assert(std::derived_from<Error, std::runtime_error>);
  static_assert(std::derived_from<InputError, lapwing::Error>);
  static_assert(std::derived_from<ComputationError, lapwing::Error>);
  static_assert(std::derived_from<Interrupted, lapwing::Error>);
  (void)Interrupted();
  (void)Standardisation{a<std::vector<std::string>>(), a<std::vector<std::string>>(), a<std::string>(), a<std::string>(), a<std::optional<Table>>()};
  (void)Standardisation{.by = a<std::vector<std::string>>(), .strata = a<std::vector<std::string>>(), .cases = a<std::string>(), .population = a<std::string>(), .reference = a<std::optional<Table>>()};
  is<lapwing::Table>(lapwing::expected_counts(a<const lapwing::Table &>(), a<const lapwing::Standardisation &>()));
  (void)Alternative{a<std::string>(), a<std::vector<std::string>>(), a<std::vector<std::pair<std::string, double>>>()};
  (void)Alternative{.label = a<std::string>(), .priors = a<std::vector<std::string>>(), .fixed = a<std::vector<std::pair<std::string, double>>>()};
  (void)LearnOptions{a<lapwing::FitOptions>(), a<std::vector<Alternative>>(), a<int>(), a<int>(), a<int>()};
  (void)LearnOptions{.fit = a<lapwing::FitOptions>(), .alternatives = a<std::vector<Alternative>>(), .draws = a<int>(), .starts = a<int>(), .sweeps = a<int>()};
  is<lapwing::Result>(lapwing::learn(a<const lapwing::Model &>()));
  is<lapwing::Result>(lapwing::learn(a<const lapwing::Model &>(), a<const lapwing::LearnOptions &>()));
  (void)LeaveOutOptions{a<std::string>(), a<int>(), a<lapwing::Monitor>()};
  (void)LeaveOutOptions{.by = a<std::string>(), .threads = a<int>(), .monitor = a<lapwing::Monitor>()};
  is<lapwing::Posterior>(lapwing::with_leave_out(a<const lapwing::Model &>(), a<const lapwing::Posterior &>()));
  is<lapwing::Posterior>(lapwing::with_leave_out(a<const lapwing::Model &>(), a<const lapwing::Posterior &>(), a<const lapwing::LeaveOutOptions &>()));
  (void)MoranOptions{a<std::string>(), a<bool>(), a<int>(), a<int>(), a<std::uint64_t>(), a<lapwing::Monitor>()};
  (void)MoranOptions{.id = a<std::string>(), .row_standardise = a<bool>(), .permutations = a<int>(), .threads = a<int>(), .seed = a<std::uint64_t>(), .monitor = a<lapwing::Monitor>()};
  is<lapwing::Result>(lapwing::moran(a<const lapwing::Table &>(), a<std::string_view>(), a<const lapwing::Graph &>()));
  is<lapwing::Result>(lapwing::moran(a<const lapwing::Table &>(), a<std::string_view>(), a<const lapwing::Graph &>(), a<const lapwing::MoranOptions &>()));
  is<lapwing::Result>(lapwing::moran(a<const lapwing::Model &>(), a<const lapwing::Posterior &>()));
  is<lapwing::Result>(lapwing::moran(a<const lapwing::Model &>(), a<const lapwing::Posterior &>(), a<const lapwing::MoranOptions &>()));
  static_assert(int(Contiguity::queen) == 0);
  static_assert(int(Contiguity::rook) == 1);
  (void)ContiguityOptions{a<lapwing::Contiguity>(), a<std::optional<double>>()};
  (void)ContiguityOptions{.rule = a<lapwing::Contiguity>(), .snap = a<std::optional<double>>()};
  is<lapwing::Graph>(lapwing::contiguity(a<const lapwing::Map &>()));
  is<lapwing::Graph>(lapwing::contiguity(a<const lapwing::Map &>(), a<const lapwing::ContiguityOptions &>()));
  is<lapwing::Graph>(lapwing::link_islands(a<const lapwing::Graph &>(), a<const lapwing::Map &>()));
  (void)GraphSummary{a<std::vector<std::size_t>>(), a<std::vector<std::string>>(), a<std::vector<std::size_t>>(), a<bool>()};
  (void)GraphSummary{.piece_sizes = a<std::vector<std::size_t>>(), .islands = a<std::vector<std::string>>(), .degrees = a<std::vector<std::size_t>>(), .weighted = a<bool>()};
  is<lapwing::GraphSummary>(lapwing::describe(a<const lapwing::Graph &>()));
  (void)TableOptions{a<std::string>(), a<char>(), a<char>(), a<std::string>()};
  (void)TableOptions{.encoding = a<std::string>(), .delimiter = a<char>(), .decimal = a<char>(), .sheet = a<std::string>()};
  (void)GraphOptions{a<lapwing::Symmetrise>(), a<std::vector<std::string>>(), a<std::string>()};
  (void)GraphOptions{.symmetrise = a<lapwing::Symmetrise>(), .ids = a<std::vector<std::string>>(), .encoding = a<std::string>()};
  (void)MapOptions{a<std::string>(), a<std::string>(), a<std::string>()};
  (void)MapOptions{.id = a<std::string>(), .layer = a<std::string>(), .encoding = a<std::string>()};
  is<lapwing::Table>(lapwing::read_table(a<const std::filesystem::path &>()));
  is<lapwing::Table>(lapwing::read_table(a<const std::filesystem::path &>(), a<const lapwing::TableOptions &>()));
  is<lapwing::Graph>(lapwing::read_graph(a<const std::filesystem::path &>()));
  is<lapwing::Graph>(lapwing::read_graph(a<const std::filesystem::path &>(), a<const lapwing::GraphOptions &>()));
  is<lapwing::Map>(lapwing::read_map(a<const std::filesystem::path &>()));
  is<lapwing::Map>(lapwing::read_map(a<const std::filesystem::path &>(), a<const lapwing::MapOptions &>()));
  (void)Scenario{a<std::string>(), a<lapwing::Table>(), a<lapwing::Graph>(), a<lapwing::ModelOptions>(), a<std::vector<std::string>>(), a<std::vector<std::pair<std::string, double>>>()};
  (void)Scenario{.formula = a<std::string>(), .data = a<lapwing::Table>(), .graph = a<lapwing::Graph>(), .model = a<lapwing::ModelOptions>(), .columns = a<std::vector<std::string>>(), .truth = a<std::vector<std::pair<std::string, double>>>()};
  is<lapwing::Result>(lapwing::simulate(a<const lapwing::Scenario &>()));
  is<lapwing::Result>(lapwing::simulate(a<const lapwing::Scenario &>(), a<std::uint64_t>(), a<int>()));
  is<const int>(format_version);
  (void)WriteOptions{a<bool>(), a<const lapwing::Map *>(), a<std::string>(), a<double>(), a<int>()};
  (void)WriteOptions{.report = a<bool>(), .map = a<const lapwing::Map *>(), .command = a<std::string>(), .read_seconds = a<double>(), .threads = a<int>()};
  (void)lapwing::write_result(a<const lapwing::Result &>(), a<const std::filesystem::path &>());
  (void)lapwing::write_result(a<const lapwing::Result &>(), a<const std::filesystem::path &>(), a<const lapwing::WriteOptions &>());
  (void)lapwing::write_result(a<const lapwing::Posterior &>(), a<const std::filesystem::path &>());
  (void)lapwing::write_result(a<const lapwing::Posterior &>(), a<const std::filesystem::path &>(), a<const lapwing::WriteOptions &>());
  (void)lapwing::check_destination(a<const std::filesystem::path &>());
  (void)lapwing::check_destination(a<const std::filesystem::path &>(), a<std::string_view>());
  is<lapwing::Result>(lapwing::read_result(a<const std::filesystem::path &>()));
  is<lapwing::Posterior>(lapwing::read_posterior(a<const std::filesystem::path &>()));
  is<std::filesystem::path>(lapwing::redraw_report(a<const std::filesystem::path &>()));
  is<std::filesystem::path>(lapwing::redraw_report(a<const std::filesystem::path &>(), a<const lapwing::Map *>()));
  (void)lapwing::write_table(a<const lapwing::Table &>(), a<const std::filesystem::path &>());
  is<std::string>(lapwing::to_json(a<const lapwing::Value &>()));
  (void)Arm{a<std::string>(), a<lapwing::FitOptions>(), a<std::vector<std::string>>(), a<std::vector<std::pair<std::string, double>>>(), a<std::string>(), a<std::optional<Family>>()};
  (void)Arm{.name = a<std::string>(), .options = a<lapwing::FitOptions>(), .priors = a<std::vector<std::string>>(), .fixed = a<std::vector<std::pair<std::string, double>>>(), .formula = a<std::string>(), .family = a<std::optional<Family>>()};
  (void)Study{a<std::string>(), a<lapwing::Scenario>(), a<std::vector<Arm>>(), a<int>(), a<std::vector<double>>(), a<std::vector<std::string>>(), a<std::uint64_t>()};
  (void)Study{.title = a<std::string>(), .scenario = a<lapwing::Scenario>(), .arms = a<std::vector<Arm>>(), .replicates = a<int>(), .levels = a<std::vector<double>>(), .parameters = a<std::vector<std::string>>(), .seed = a<std::uint64_t>()};
  is<lapwing::Study>(lapwing::read_study(a<const std::filesystem::path &>()));
  (void)StudyOptions{a<std::filesystem::path>(), a<bool>(), a<std::string>(), a<int>(), a<lapwing::Ranks>(), a<lapwing::Monitor>()};
  (void)StudyOptions{.folder = a<std::filesystem::path>(), .report = a<bool>(), .command = a<std::string>(), .threads = a<int>(), .ranks = a<lapwing::Ranks>(), .monitor = a<lapwing::Monitor>()};
  is<lapwing::Result>(lapwing::study(a<const lapwing::Study &>()));
  is<lapwing::Result>(lapwing::study(a<const lapwing::Study &>(), a<const lapwing::StudyOptions &>()));
  is<std::string_view>(lapwing::version());
  static_assert(int(GraphFormat::gal) == 0);
  static_assert(int(GraphFormat::gwt) == 1);
  static_assert(int(GraphFormat::inla) == 2);
  static_assert(int(GraphFormat::winbugs) == 3);
  static_assert(int(GraphFormat::matrix_market) == 4);
  static_assert(int(GraphFormat::edges) == 5);
  static_assert(int(GraphFormat::matrix) == 6);
  is<std::vector<std::string>>(lapwing::write_graph(a<const std::filesystem::path &>(), a<const lapwing::Graph &>()));
  is<std::vector<std::string>>(lapwing::write_graph(a<const std::filesystem::path &>(), a<const lapwing::Graph &>(), a<std::optional<GraphFormat>>()));
  (void)lapwing::write_map(a<const std::filesystem::path &>(), a<const lapwing::Map &>(), a<const lapwing::Table &>());
  (void)lapwing::write_map(a<const std::filesystem::path &>(), a<const lapwing::Map &>(), a<const lapwing::Table &>(), a<const std::string &>());
}

int main() {}
