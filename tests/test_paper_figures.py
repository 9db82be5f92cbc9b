"""examples/paper_figures.py, on small instances and with a few generations."""

import importlib.util

import stcvrp
from support import ROOT


def test_the_example_draws_what_the_solver_found(tmp_path, capsys):
    spec = importlib.util.spec_from_file_location("paper_figures", ROOT / "examples" / "paper_figures.py")
    spec.loader.exec_module(example := importlib.util.module_from_spec(spec))
    for name in example.CURVES:
        assert stcvrp.load(name).name == name
    assert [stcvrp.load(name).rule().reach for name in example.BY_REACH.values()] == list(example.BY_REACH)
    assert [stcvrp.load(name).vehicles for name in example.BY_FLEET.values()] == list(example.BY_FLEET)

    example.CURVES, example.BY_REACH = ["G50_5k_80d"], {80: "G50_5k_80d", 150: "G50_5k_150d"}
    example.BY_FLEET = {5: "G50_5k_150d", 8: "G50_8k_150d"}
    example.main(str(tmp_path), seeds=[0, 1], generations=3)
    pictures = {path.name for path in (ROOT / "docs").glob("paper-*.png")}
    assert {path.name for path in tmp_path.glob("*.png")} == pictures and len(list(tmp_path.glob("*.pdf"))) == 3

    a, b = runs = [stcvrp.solve("G50_8k_150d", "ga", seed=seed, iterations=3) for seed in (0, 1)]
    assert f"G50_8k_150d: mean makespan {(a.makespan + b.makespan) / 2:.1f} s" in capsys.readouterr().out
    waiting = example.against({"G50_8k_150d": runs}, {8: "G50_8k_150d"}, "vehicles").axes[1]
    assert waiting.lines[0].get_xydata().tolist() == [[8, (a.total_wait + b.total_wait) / 2]]
