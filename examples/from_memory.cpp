// Fits counts on a 2 by 3 lattice from columns in memory: first at the least cost, then in full.
#include <iostream>
#include <lapwing/lapwing.hpp>

int main() {
  using Numbers = std::vector<double>;
  const lapwing::Table data({{"id", Numbers{1, 2, 3, 4, 5, 6}},
                             {"cases", Numbers{4, 9, 21, 6, 14, 30}},
                             {"expected", Numbers{9.1, 11.5, 14.2, 10.3, 12.8, 15.6}}});
  const lapwing::Model model("cases ~ offset(log(expected)) + leroux(id)", data, lapwing::Graph::lattice(2, 3));

  const auto quick = lapwing::fit(model, {.method = lapwing::Method::mode});
  const auto full = lapwing::fit(model);
  std::cout << "risk in area 6: about " << quick.fitted(5).quantile(0.5) << ", and above 1 with probability "
            << full.fitted(5).exceedance(1) << '\n';
}
