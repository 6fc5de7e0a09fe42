// Fits a disease map from files and stores it. Run it in the folder that holds nc_sids/.
#include <iostream>
#include <lapwing/lapwing.hpp>

int main() {
  const auto data = lapwing::read_table("nc_sids/data.csv");
  const auto graph = lapwing::read_graph("nc_sids/graph.gal");
  const lapwing::Model model("deaths ~ nonwhite + offset(log(expected)) + bym2(id)", data, graph);

  const auto posterior = lapwing::fit(model);
  const auto [low, high] = posterior.parameter("nonwhite").hpd(0.9);
  std::cout << posterior.result().summary << "\n90% interval for nonwhite: " << low << " to " << high << '\n';
  lapwing::write_result(posterior, "results");
}
