"""--with: one matrix in every layout gives the same fit, and that of the named term which it spells out."""
from pathlib import Path

import pytest

from program import Fit, fit, lapwing, refusal, write_gal, write_rows

WALK = {
    "entries.csv": "row,column,value\n1,1,1\n2,1,-1\n2,2,2\n3,2,-1\n3,3,2\n4,3,-1\n4,4,1\n",
    "framed.csv": "id,2,1,3,4\n4,0,0,-1,1\n1,-1,1,0,0\n2,2,-1,-1,0\n3,-1,0,2,-1\n",
    "from_r.csv": '"","X1","X2","X3","X4"\n"1",1,-1,0,0\n"2",-1,2,-1,0\n"3",0,-1,2,-1\n"4",0,0,-1,1\n',
    "from_pandas.csv": "1,2,3,4\n1,-1,0,0\n-1,2,-1,0\n0,-1,2,-1\n0,0,-1,1\n",
    "headed.csv": "V1,V2,V3,V4\n1,-1,0,0\n-1,2,-1,0\n0,-1,2,-1\n0,0,-1,1\n",
    "bare.txt": "1 -1 0 0\n-1 2 -1 0\n0 -1 2 -1\n0 0 -1 1\n",
    "market.mtx": "%%MatrixMarket matrix coordinate real symmetric\n4 4 7\n"
                  "1 1 1\n2 1 -1\n2 2 2\n3 2 -1\n3 3 2\n4 3 -1\n4 4 1\n",
}


@pytest.fixture
def data(tmp_path: Path) -> Path:
    return write_rows(tmp_path / "data.csv", "t,y", [(1, 12), (2, 30), (3, 41), (4, 25)])


def means(folder: Path, data: Path, term: str, *words: object) -> list[float]:
    return fit(folder / "out", f"y ~ {term}", "--data", data, *words).column("mean")


@pytest.mark.parametrize("name", WALK)
def test_a_precision_is_read_in_any_layout(tmp_path: Path, data: Path, name: str) -> None:
    (tmp_path / name).write_text(WALK[name])
    found = means(tmp_path, data, "generic(t, precision=Q)", "--with", f"Q={tmp_path / name}")
    assert found == pytest.approx(means(tmp_path, data, "rw1(t, scale=false)"), 1e-5)


def test_a_graph_is_named_on_the_command_line_or_in_a_manifest(tmp_path: Path, data: Path) -> None:
    chain = write_gal(tmp_path / "chain.gal", {"1": ["2"], "2": ["1", "3"], "3": ["2", "4"], "4": ["3"]})
    found = means(tmp_path, data, "icar(t, graph=chain)", "--with", f"chain={chain}")
    assert found == pytest.approx(means(tmp_path, data, "rw1(t, scale=false)"), 1e-5)
    jobs = write_rows(tmp_path / "jobs.csv", "name,with", [("one", "chain=chain.gal")])
    lapwing("batch", "y ~ icar(t, graph=chain)", "--data", data, "--manifest", jobs, "--out", tmp_path / "all")
    assert Fit(next((tmp_path / "all").rglob("fit.json")).parent).column("mean") == found
    assert "no effect" in refusal("fit", "y ~ iid(t)", "--data", data, "--with", f"chain={chain}")
    assert "twice" in refusal("fit", "y ~ iid(t)", "--data", data, *2 * ["--with", f"chain={chain}"])
