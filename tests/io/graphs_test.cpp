#include <catch2/catch.hpp>
#include <map>
#include <random>

#include "lapwing/error.hpp"
#include "lapwing/neighbours.hpp"
#include "lapwing/read.hpp"
#include "lapwing/write.hpp"
#include "support/files.hpp"

using namespace lapwing;
using Catch::Contains;

namespace {

using Pairs = std::map<std::pair<std::string, std::string>, double>;

Pairs pairs_of(const Graph& graph) {
  Pairs pairs;
  for (int area = 0; area < std::ssize(graph); ++area) {
    for (std::size_t k = 0; k < graph.neighbours(area).size(); ++k) {
      pairs[std::minmax(graph.ids()[area], graph.ids()[graph.neighbours(area)[k]])] = graph.weights(area)[k];
    }
  }
  return pairs;
}

Graph graph_from(std::string_view name, std::string_view bytes, const GraphOptions& options = {}) {
  const testing::Scratch scratch;
  return read_graph(scratch.write(name, bytes), options);
}

struct Sample {
  std::string name;
  std::string text;
};

}  // namespace

TEST_CASE("a graph knows its neighbours, pieces and ids") {
  const Graph graph({"10", "9", "b", "09"}, {{2, 0, 2}, {0, 2, 2}, {0, 1}, {1, 0}, {1, 0}, {3, 3}});
  CHECK(pairs_of(graph) == Pairs{{{"10", "9"}, 1}, {{"10", "b"}, 2}});
  CHECK(graph.pieces() == std::vector{0, 0, 0, 1});
  CHECK(graph.find("09") == 3);
  CHECK(graph.find("b") == 2);
  CHECK_FALSE(graph.find("9.0"));
  CHECK_THAT(graph.notes().at(0), Contains("own neighbour") && Contains("`09`"));

  const GraphSummary summary = describe(graph);
  CHECK(summary.piece_sizes == std::vector<std::size_t>{3, 1});
  CHECK(summary.islands == std::vector<std::string>{"09"});
  CHECK(summary.degrees == std::vector<std::size_t>{1, 2, 1});
  CHECK(summary.weighted);
  CHECK(Graph::lattice(3, 4).edges() == 3 * 3 + 2 * 4);

  CHECK_THROWS_WITH(Graph({"a", "a"}, {}), Contains("both have the id `a`"));
  CHECK_THROWS_WITH(Graph({"a", "b"}, {{0, 2}}), Contains("positions 0 to 1"));
  CHECK_THROWS_WITH(Graph({"a", "b"}, {{0, 1, -1}, {1, 0, -1}}), Contains("weight -1"));
}

TEST_CASE("asymmetry is refused with its cure, and each cure works") {
  const std::vector<std::string> ids = {"a", "b", "c"};
  const std::vector<Link> links = {{0, 1, 2}, {1, 0, 4}, {2, 1, 5}};
  CHECK_THROWS_WITH(Graph(ids, {{1, 0}}), Contains("`b` lists `a`") && Contains("option `symmetrise either"));
  CHECK_THROWS_WITH(Graph(ids, {{0, 1, 1}, {1, 0, 0.5}, {1, 2, 0.5}, {2, 1, 1}}),
                    Contains("`a` gives `b`") && Contains("rows sum to 1") && Contains("option `symmetrise binary"));
  CHECK(pairs_of(Graph(ids, links, Symmetrise::either)) == Pairs{{{"a", "b"}, 3}, {{"b", "c"}, 5}});
  CHECK(pairs_of(Graph(ids, links, Symmetrise::both)) == Pairs{{{"a", "b"}, 3}});
  CHECK(pairs_of(Graph(ids, links, Symmetrise::binary)) == Pairs{{{"a", "b"}, 1}, {{"b", "c"}, 1}});
}

TEST_CASE("a path and an island read the same from every format, whatever the file is called") {
  const Sample sample = GENERATE(values<Sample>({
      {"g.gal", "0 4 layer id\n3 1\n2\n4 0\n\n1 1\n2\n2 2\n3 1\n"},
      {"g.gal",
       "\xEF\xBB\xBF"
       "4\r\n4 0\r\n1 1\r\n2\r\n2 2\r\n1 3\r\n3 1\r\n2"},
      {"g.gwt", "0 4 layer id\n1 2 1\n2 1 1\n2 3 1\n3 2 1\n"},
      {"g.graph", "4\n1 1 2\n2 2 1 3\n3 1 2\n4 0\n"},
      {"g.adj", "4\n3 0\n0 1 1\n1 2\n0 2\n2 1 1\n"},
      {"g.txt", "list(N = 4, O = c(5, NA), num = c(1, 2, 1, 0),\nadj = c(2,\n1, 3, # b\n2), sumNumNeigh = 4)"},
      {"g.R", "adj <- c(2L, 1L, 3:2)\nnum <- c(1:2, 1L, 0L)\n"},
      {"g.mtx", "%%MatrixMarket matrix coordinate pattern symmetric\n% note\n4 4 2\n2 1\n3 2\n"},
      {"g.mtx", "%%MatrixMarket matrix array real symmetric\n4 4\n0\n1\n0\n0\n0\n1\n0\n0\n0\n0\n"},
      {"g.csv", "from,to\n1,2\n3,2\n4,\n"},
      {"g.csv", "\"\",\"from\",\"to\",\"weights\"\n\"1\",1,2,1\n\"2\",2,3,1\n\"3\",4,1,0\n"},
      {"g.csv", "county;beside;w\n1;2;1,0\n2;1;1,0\n2;3;1,0\n3;2;1,0\n4;;\n"},
      {"g.csv", "Borders of 2020,\n\nfrom,to\n1,2.0\n3,2e+00\n4,NA\n"},
      {"g.csv", ",from,,to,remark\n,1,,2,river\n,3,,2,\n,4,,,island\n\nSource: the survey of 2020\n"},
      {"g.csv",
       "OBJECTID,src_CODE,nbr_CODE,LENGTH,NODE_COUNT\n1,1,2,5.5,0\n2,2,1,5.5,0\n3,2,3,0,1\n4,3,2,0,1\n5,4,,,\n"},
      {"g.txt", "County Name|County GEOID|Neighbor Name|Neighbor GEOID|Length\nA|1|B|2|7\nB|2|C|3|9\nD|4|D|4|\n"},
      {"g.txt",
       "\"A, AL\"\t1\t\"A, AL\"\t1\n\t\t\"B, AL\"\t2\n\t2\t\"A, AL\"\t1\n\t\t\"C, AL\"\t3\n"
       "\"C, AL\"\t3\t\"B, AL\"\t2\n\"D, AL\"\t4\t\"D, AL\"\t4\n"},
      {"g.csv", "countyname,fipscounty,neighborname,fipsneighbor\nA,1,B,2\nB,2,C,3\nD,4,D,4\n"},
      {"g.csv", "name,code,neighbours\nA,1,2\nB,2,\"1,3\"\nC,3,2\nD,4,\n"},
      {"g.csv", "id,neighbor1,neighbor2\n1,2,\n2,1,3\n3,2,\n4,,\n"},
      {"g.json", R"([{"from": 1, "to": 2}, {"from": 2, "to": 3}, {"from": 4, "to": null}])"},
      {"g.edges", "# pairs\n1 2\n2 3\n4\n"},
      {"g.csv", "0,1,0,0\n1,0,1,0\n0,1,0,0\n0,0,0,0\n"},
      {"g.csv", "V1,V2,V3,V4\n0,1,0,0\n1,0,1,0\n0,1,0,0\n0,0,0,0\n"},
      {"g.csv", "4,3,2,1\n0,0,0,0\n0,0,1,0\n0,1,0,1\n0,0,1,0\n"},
      {"g.csv", "2,0,1,1,0\n1,1,0,0,0\n3,1,0,0,0\n4,0,0,0,0\n"},
      {"g.csv", ",4,3,2,1\n1,0,0,1,0\n2,0,1,0,1\n3,0,0,1,0\n4,0,0,0,0\n"},
      {"g.txt", "\"X1\" \"X2\" \"X3\" \"X4\"\n\"1\" 0 1 0 0\n\"2\" 1 0 1 0\n\"3\" 0 1 0 0\n\"4\" 0 0 0 0\n"},
  }));
  CAPTURE(sample.text);
  for (const std::string& name : {sample.name, std::string("neighbours")}) {
    const Graph graph = graph_from(name, sample.text);
    CHECK(graph.size() == 4);
    CHECK(pairs_of(graph) == Pairs{{{"1", "2"}, 1}, {{"2", "3"}, 1}});
  }
}

TEST_CASE("narrow matrices are told from edge lists") {
  CHECK(graph_from("g.csv", "0,1,1\n1,0,1\n1,1,0\n").edges() == 3);
  CHECK(graph_from("g.csv", ",a,b\na,0,1\nb,1,0\n").ids() == std::vector<std::string>{"a", "b"});
  CHECK(graph_from("g.csv", "1,2,1\n2,3,1\n3,4,1\n").size() == 4);
  CHECK(graph_from("g.csv", "a,b\nb,c\nc,d\n").edges() == 3);
}

TEST_CASE("an edge list's header says which column is which, and no weight is guessed") {
  const Pairs weighted{{{"a", "b"}, 2}, {{"b", "c"}, 3}};
  CHECK(pairs_of(graph_from("g.csv", "weight,to,from\n2,b,a\n3,c,b\n")) == weighted);
  CHECK(pairs_of(graph_from("g.csv", "to,from,weight\nb,a,2\nc,b,3\n")) == weighted);
  CHECK(graph_from("g.csv", "to,from\nb,a\nc,b\n").size() == 3);
  CHECK(graph_from("g.csv", "zone1,zone2\nzone2,zone4\n").edges() == 2);
  CHECK(graph_from("g.csv", "from,to\narea1,area2\n").edges() == 1);
  CHECK_THROWS_WITH(graph_from("g.csv", "p,q,r,s\na,b,1,2\nb,c,1,2\nc,d,1,2\nd,e,1,2\ne,f,1,2\n"),
                    Contains("name those `from` and `to`"));
  CHECK_THROWS_WITH(graph_from("g.csv", "from,to\na,b\n,c\nc,d\nd,e\n"), Contains("line 3"));
  CHECK_THROWS_WITH(graph_from("g.csv", "from,to,weight\na,b,2\nb,c,\nc,d,3\n"), Contains("others none"));
}

TEST_CASE("numbered areas say so, and take ids when given them") {
  const std::string inla = "3\n0 1 1\n1 1 0\n2 0\n";
  CHECK_THAT(graph_from("g.graph", inla).notes().at(0), Contains("its area 0 is `1`"));
  CHECK(pairs_of(graph_from("g.graph", inla, {.ids = {"3", "2", "1"}})) == Pairs{{{"2", "3"}, 1}});
  CHECK(pairs_of(graph_from("g.gal", "3\n2 0\n1 1\n0\n0 1\n1\n", {.ids = {"x", "y", "z"}})) == Pairs{{{"x", "y"}, 1}});
  CHECK(describe(graph_from("g.csv", "a,b\nb,c\n", {.ids = {"d", "c", "b", "a"}})).islands ==
        std::vector<std::string>{"d"});
  CHECK_THROWS_WITH(graph_from("g.graph", inla, {.ids = {"a", "b"}}), Contains("3 areas, but 2 ids"));
  CHECK_THROWS_WITH(graph_from("g.csv", "a,b\nb,c\n", {.ids = {"a", "b"}}), Contains("`c` is not among"));
}

TEST_CASE("damaged files of neighbours are refused with the cause") {
  const auto [name, text, cause] = GENERATE(table<std::string, std::string, std::string>({
      {"g.gal", "", "empty"},
      {"g.gal", "1000000000\na 0\n", "limit"},
      {"g.gal", "9000000\na 0\n", "the file lists 1"},
      {"g.gal", "2\na 2\nb\nb 1\na\n", "line 3: area `a` should have 2 neighbours"},
      {"g.gal", "1\na 1\nz\n", "`z`, which has no entry"},
      {"g.gal", "2\na 0\na 0\n", "both have the id `a`"},
      {"g.gwt", "0 9000000 a b\n1 2 1\n", "only 1 link"},
      {"g.graph", "3\n1 1 2\n2 1 1\n", "ends before"},
      {"g.graph", "2\n1 1 0\n2 0\n", "from 0 or from 1"},
      {"g.graph", "2\n1 1 7\n2 0\n", "no area 7"},
      {"g.txt", "list(num = c(1, 1), adj = c(2))", "adds up to 2"},
      {"g.txt", "list(num = c(1, 1), adj = c(1, 0))", "numbered from 1 to 2"},
      {"g.mtx", "%%MatrixMarket matrix coordinate real general\n2 2 2\n1 2 1\n", "calls for 2 entries"},
      {"g.mtx", "%%MatrixMarket matrix coordinate real general\n9000000 9000000 0\n", "only 0 links"},
      {"g.csv", "from,to\na,b\nb,a\nb,c\n", "`c` does not list `b`"},
      {"g.csv", "from,to,weight\na,b,near\n", "line 2: a weight"},
      {"g.csv", "0,1,0,0,0,0\n1,0,1,0,0,0\n", "must be square"},
      {"g.csv", ",a,b,x\na,0,1,0\nb,1,0,0\nc,0,0,0\n", "column `x` but no such row"},
      {"g.shp", "", "option `map"},
  }));
  CAPTURE(text);
  CHECK_THROWS_WITH(graph_from(name, text), Contains(cause));
}

TEST_CASE("random graphs come back from every writer") {
  using enum GraphFormat;
  const testing::Scratch scratch;
  std::mt19937 random(2);
  for (int trial = 0; trial < 60; ++trial) {
    const int size = 2 + trial % 9;
    const bool weighted = trial % 2 == 1;
    std::vector<std::string> ids;
    std::vector<Link> links = {{0, 1}};
    for (int area = 0; area < size; ++area) {
      ids.push_back(trial % 3 == 0 ? std::to_string(size - area)
                                   : (trial % 3 == 1 ? "0" : "St \"A\", ") + std::to_string(area));
      for (int other = 1; other < area; ++other) {
        if (random() % 4 == 0)
          links.push_back({area, other, weighted ? 1.0 / static_cast<double>(1 + random() % 7) : 1});
      }
    }
    const Graph graph(ids, links, Symmetrise::either);
    for (const GraphFormat format : {gal, gwt, inla, winbugs, matrix_market, edges, matrix}) {
      CAPTURE(trial, format);
      const auto file = scratch.path() / "graph";
      if (describe(graph).weighted && (format == gal || format == inla)) {
        CHECK_THROWS_WITH(write_graph(file, graph, format), Contains("weights"));
        continue;
      }
      const auto notes = write_graph(file, graph, format);
      const bool lost_ids = !notes.empty() && notes[0].find("no ids") != std::string::npos;
      const Graph back = read_graph(file, {.ids = lost_ids ? ids : std::vector<std::string>()});
      REQUIRE(back.size() == graph.size());
      REQUIRE(pairs_of(back) == pairs_of(graph));
    }
  }
}

TEST_CASE("files written by other programs have their published numbers of links") {
  if (!testing::has_shared()) return;
  const auto [name, areas, links, rule] = GENERATE(table<std::string, int, int, Symmetrise>({
      {"sids2.gal", 100, 462, Symmetrise::no},
      {"columbus.gal", 49, 236, Symmetrise::no},
      {"virginia_queen.gal", 136, 586, Symmetrise::no},
      {"NY_nb.gal", 281, 1522, Symmetrise::no},
      {"ncCC89.gal", 100, 394, Symmetrise::no},
      {"geobugs_scot.txt", 56, 234, Symmetrise::no},
      {"spdep_listw2WB_columbus.txt", 49, 230, Symmetrise::binary},
      {"germany_0based.graph", 544, 2832, Symmetrise::no},
      {"germany_1based.graph", 544, 2832, Symmetrise::no},
      {"zambia_0based.graph", 57, 254, Symmetrise::no},
      {"zambia_1based.graph", 57, 254, Symmetrise::no},
      {"virginia_queen.mtx", 136, 586, Symmetrise::no},
      {"wmat.mtx", 49, 232, Symmetrise::binary},
  }));
  CAPTURE(name);
  const Graph graph = read_graph(testing::shared_path("data/formats/" + name), {.symmetrise = rule});
  CHECK(graph.size() == areas);
  CHECK(2 * graph.edges() == links);
}

TEST_CASE("real one-sided and zero-based files are read in full") {
  if (!testing::has_shared()) return;
  for (const std::string name : {"baltim_k4.gwt", "baltk4.GWT"}) {
    const auto file = testing::shared_path("data/formats/" + name);
    CHECK_THROWS_WITH(read_graph(file), Contains("option `symmetrise"));
    // A mutual pair is counted by both rules, and a one-sided pair by one.
    CHECK(read_graph(file, {Symmetrise::either}).edges() + read_graph(file, {Symmetrise::both}).edges() == 844);
  }
  CHECK(pairs_of(read_graph(testing::shared_path("data/germany_oral/germany.graph"))) ==
        pairs_of(read_graph(testing::shared_path("data/germany_oral/graph.gal"))));
}
