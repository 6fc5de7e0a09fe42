#include <catch2/catch.hpp>
#include <set>

#include "core/inference.hpp"
#include "options/table.hpp"
#include "support/example.hpp"

using namespace lapwing;
using namespace lapwing::testing;
using Catch::Contains;

namespace {

Table with_cell(Table table, const std::string& name, std::size_t row, double value) {
  Numbers cells(table[name].numbers().begin(), table[name].numbers().end());
  cells[row] = value;
  return table.set({name, cells});
}

}  // namespace

TEST_CASE("a fit is refused with other data, and accepted with other columns") {
  const Model model = lattice_model();
  const Posterior posterior = fit(model);
  const auto on = [&](const Table& data, const Graph& graph = Graph::lattice(3, 4)) {
    return Model(model.formula(), data, graph);
  };
  for (const char* column : {"y", "e", "x"}) {
    const Model other = on(with_cell(lattice_counts(), column, 0, 13));
    CHECK_THROWS_WITH(draw(other, posterior), Contains("differ in `data`"));
    CHECK_THROWS_WITH(with_draws(other, posterior), Contains("differ in `data`"));
    CHECK_THROWS_WITH(with_leave_out(other, posterior), Contains("differ in `data`"));
    CHECK_THROWS_WITH(moran(other, posterior), Contains("differ in `data`"));
    CHECK_THROWS_WITH(check(other, posterior), Contains("differ in `data`"));
  }
  CHECK_THROWS_WITH(moran(on(lattice_counts(), Graph::lattice(4, 3)), posterior), Contains("differ in `graph`"));
  CHECK(moran(on(lattice_counts().set({"unread", Numbers(12, 1)})), posterior).kind == "moran");

  SECTION("a fit that was stored without a fingerprint is known by its responses") {
    core::Fitted old = posterior.data();
    old.result.record.set("model", Value(old.result.record["model"]).set("fingerprint", {}));
    const Posterior stored(std::make_shared<const core::Fitted>(old));
    CHECK(same_tables(draw(model, stored, {.draws = 5}), draw(model, posterior, {.draws = 5})));
    CHECK_THROWS_WITH(draw(on(with_cell(lattice_counts(), "y", 0, 13)), stored), Contains("differ in `data`"));
  }
}

TEST_CASE("the spatial share is found by what terms are, not by their names") {
  const auto has_psi = [](const std::string& terms) {
    const Model model("y ~ offset(log(e)) + " + terms, lattice_counts(), Graph::lattice(3, 4));
    return draw(model, fit(model), {.draws = 2}).find("psi") != nullptr;
  };
  CHECK(has_psi("icar(id, name=smooth) + iid(id, name=rough)"));
  CHECK_FALSE(has_psi("leroux(id, name=icar) + iid(id)"));
}

TEST_CASE("steps are counted against the hyperparameters in which the model is smooth") {
  const Model model("y ~ offset(log(e)) + dissimilarity(id, x)", lattice_counts(), Graph::lattice(3, 4));
  CHECK_THROWS_WITH(fit(model, {.grid = {.step = {1, 1}}}), Contains("the grid has 1 axis"));
}

TEST_CASE("no two options of a fit share a name, and each face spells them its own way") {
  FitOptions fitting;
  ModelOptions model;
  std::vector<options::Group> groups = options::tables(fitting);
  groups.push_back(options::table(model));
  std::set<std::string_view> names;
  for (const options::Group& group : groups) {
    for (const options::Option& option : group.options) {
      CHECK(names.insert(option.name).second);
      CHECK(options::range_fault(option).empty());
    }
  }
  const std::string message = "raise the option `eta-z`, or give the option `symmetrise binary`";
  CHECK(options::spelt(message, options::Spelling::flags) == "raise `--eta-z`, or give `--symmetrise binary`");
  CHECK(options::spelt(message, options::Spelling::arguments) == "raise `eta_z`, or give `symmetrise = \"binary\"`");
}
