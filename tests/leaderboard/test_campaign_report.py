"""The files of a campaign's report. The runs are written here and not run, so that no test depends on the clock."""

import csv
import json
import math
import re
import shlex
import sys
from statistics import fmean

import pytest

import stcvrp
from stcvrp.leaderboard.campaigns.campaign_file import RunKey, extend_campaign
from stcvrp.leaderboard.campaigns.execute import Attempt
from stcvrp.leaderboard.campaigns.findings import read_findings
from stcvrp.leaderboard.campaigns.instance_features import features_of
from stcvrp.leaderboard.campaigns.report_latex import latex_files
from stcvrp.leaderboard.campaigns.results import save
from stcvrp.leaderboard.campaigns.stored_baselines import FOLDER
from stcvrp.leaderboard.standings import standings
from support import make

ODD = "=a_b & 100% $x$ 炮"
#: One vehicle drives 50 m out and back at 5 m/s, and sweeps for 8 s.
OWN = make([(30, 40)], vehicles=1, name=ODD)


def store(folder, solver, instance, seed=0, *, delay=0.0, at=1.0, limit=10, status="ok", **facts):
    """Saves a run that had the instance's best solution, put off by `delay` seconds, `at` seconds after it began."""
    instance = stcvrp.load(instance)
    command = solver if solver in ("anneal", "ga") else f"{solver}={shlex.quote(sys.executable)}"
    extend_campaign(folder, [command], [instance], [seed], limit, None)
    best = stcvrp.verify([[1]] if instance.num_tasks == 1 else stcvrp.best_solution(instance), instance)
    starts = [[time + delay for time in times] for times in best.start_times]
    history = [(at, best.makespan + delay)]
    solution = stcvrp.Solution(instance=instance.name, routes=best.routes, start_times=starts, history=history)
    solution = solution.model_copy(update={"method": solver, "hardware": "Abacus"})
    attempt = Attempt(RunKey(solver, instance.name, seed), status, at, solution=solution, machine_speed=2.5, **facts)
    save(folder, attempt, None)


def rows_of(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


@pytest.fixture
def no_figures(monkeypatch):
    """Drawing takes most of a report's time."""
    for name in ("write_suite_figures", "write_instance_plots"):
        monkeypatch.setattr(f"stcvrp.leaderboard.campaigns.campaign_report.{name}", lambda *_: [])


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """A steady solver, and a better one whose runs on G7_2k_30d do not count, each for another reason."""
    folder = tmp_path_factory.mktemp("campaign")
    faults = [{"at": 12.0}, {"over_one_core": True, "cpu_time": 2.0}, {"status": "crashed", "message": "<b>|"}]
    for seed, fault in enumerate(faults):
        for instance in ("G6_2k_30d", "G7_2k_30d", OWN):
            store(folder, "steady", instance, seed, delay=seed)
            store(folder, "shaky", instance, seed, **(fault if instance == "G7_2k_30d" else {}))
    (folder / "report" / "suites").mkdir(parents=True)
    (folder / "report" / "suites" / "paper-profile.pdf").touch()
    stcvrp.write_report(folder)
    return folder / "report"


def test_the_latex_table(report):
    lines = (report / "results.tex").read_text("utf-8").splitlines()
    # The optima are 38.64 s and 44.07 s, and the steady solver is 0, 1 and 2 s slower.
    for line in [
        r"Instance & Best known & steady & shaky \\",
        r"G6\_2k\_30d & 38.64$^*$ & 39.64 & \textbf{38.64} \\",
        r"G7\_2k\_30d & 44.07$^*$ & \textbf{45.07} & {\scriptsize(0/3)} -- \\",
        r"Mean, tiny (2 instances) & 41.35\phantom{$^*$} & \textbf{42.35} & -- \\",
        r"\quad Mean gap &  & \textbf{2.43\%} & -- \\",
        r"=a\_b \& 100\% \$x\$ \textless{}U+70AE\textgreater{} & 28.00$^\dagger$ & 29.00 & \textbf{28.00} \\",
    ]:
        assert line in lines
    assert all(path.read_bytes().isascii() for path in report.glob("*.tex"))


def test_the_page_says_what_did_not_count(report):
    page = (report / "report.md").read_text("utf-8")
    for text in [
        "Not counted: 3 of 18 runs (failed: 1, more than one core: 1, late: 1)",
        "| shaky | G7_2k_30d | 0 | ok | late: no solution was seen within 11.50 s, and it ran for 12.00 s |",
        "| shaky | G7_2k_30d | 1 | ok | more than one core: it took 2.00 s of CPU time in 1.00 s |",
        r"| shaky | G7_2k_30d | 2 | crashed | failed: &lt;b&gt;\| |",
        "| tiny | shaky | 2 | 3 of 6 | 1 | - | 50.00% | 2 | 0.5500 | 2 |",
        "| shaky | 6 | 3 | 50.0% | - |",
        "Machine speed: 2.5 times the reference machine's",
    ]:
        assert text in page
    assert "New record" not in page
    assert [(report / path).is_file() for path in re.findall(r"!\[\]\((.*)\)", page)] == [True] * 7


def test_the_figures_are_current_and_embed_truetype(report):
    pdfs = {path.stem: path.read_bytes() for path in (report / "suites").glob("*.pdf")}
    assert set(pdfs) == {"tiny-convergence", "tiny-profile", "all-convergence", "all-profile"}
    assert all(b"/FontFile2" in pdf and b"/Type3" not in pdf for pdf in pdfs.values())


def test_the_csv_files_keep_their_columns_and_add_the_features(report):
    features = ",suite,tasks,vehicles,layout,depot,rule_reach,rule_max_gap,rule_cost,"
    headers = {
        "summary": "instance,solver,runs,failed,best,worst,mean,std,seconds,total_wait,gap,gap_to_milp,primal_integral"
        + features,
        "runs": "solver,instance,seed,status,makespan,total_wait,runtime,time_limit,message,stcvrp_version,in_budget,"
        "cpu_time,over_one_core,machine_speed,primal_integral" + features,
        "comparisons": "first,second,pairs,first_better,second_better,p_value,p_adjusted,",
    }
    for name, header in headers.items():
        assert (report / f"{name}.csv").read_text("utf-8-sig").startswith(header)
    own = list(rows_of(report / "summary.csv")[-1].values())
    assert (own[0], own[13:]) == (f"'{ODD}", ["", "1", "1", "", "", "150.0", "8.0", "", "", "3", "28.0", "False"])
    lost = [(row["not_counted"], row["primal_integral"]) for row in rows_of(report / "runs.csv") if row["not_counted"]]
    assert lost == [("late", "1.0"), ("more than one core", "1.0"), ("failed", "1.0")]


def test_features_are_known_or_left_empty():
    cost = pytest.approx(standings()["G15_3k_constant"].rule_cost)
    constant = stcvrp.load("G15_3k_constant")
    for instance in (constant, constant.model_copy(update={"name": "copy", "source": None})):
        assert features_of(instance) == ("coupled", 15, 3, "grid", "corner", math.inf, 6.56, cost)
    assert features_of(stcvrp.derive(constant, vehicles=2)) == (None, 15, 2, "grid", "corner", math.inf, 6.56, None)
    assert features_of(stcvrp.derive(constant, depot=(50, 50)))[3:5] == ("grid", None)
    assert features_of(stcvrp.load("C25_2k_150d"))[3:7] == ("clustered", None, 150, 8)
    for depot, place in ((None, "centre"), ("outside", "outside"), ((1, 2), None)):
        made = stcvrp.generate("random", tasks=5, vehicles=2, max_distance=90, depot=depot)
        assert features_of(made)[3:] == ("random", place, 90, 8, None)
    foreign = make([(1, 1)], 1, [], name="G6_2k_30d", source={"recipe": ["grid"], "depot": {}})
    assert features_of(foreign) == (None, 1, 1, None, None, 0, 0, 0)


def test_a_long_table_goes_on_in_further_floats(tmp_path):
    problems = [make([(i, 0)], 1, name=f"row{i}") for i in range(66)]
    extend_campaign(tmp_path, ["ga"], problems, [0], 1, None)
    for problem in problems:
        save(tmp_path, Attempt(RunKey("ga", problem.name, 0), "ok", 1, solution=stcvrp.Solution(routes=[[1]])), None)
    _, *floats = latex_files(read_findings(tmp_path, False))["results.tex"].split(r"\begin{table*}")
    assert [len(re.findall(r"^row\d+ &", text, re.MULTILINE)) for text in floats] == [48, 18]
    assert all("Instance & Best known & ga" in text for text in floats)


@pytest.mark.parametrize("how", [{}, {"at": 99.0}, {"status": "crashed"}])
def test_a_new_record_is_announced_with_a_command_that_files_it(cli, tmp_path, monkeypatch, no_figures, how):
    folder, record = tmp_path / "my runs", standings()["G6_2k_30d"]
    monkeypatch.setitem(standings(), "G6_2k_30d", record._replace(best_known=record.best_known + 2))
    store(folder, "own", "G6_2k_30d", 0, delay=1)
    store(folder, "own", "G6_2k_30d", 1, **how)
    store(folder, "own", "G7_2k_30d")  # level with its record
    out = cli("stcvrp", "bench", "-o", folder, "--quiet").out
    sentence = "New record on G6_2k_30d: 38.6369 s by own, seed 1, which is 2.0000 s under the best known, 40.6369 s."
    (command,) = re.findall(r"stcvrp leaderboard add .*", out)
    for text in (out, (folder / "report" / "report.md").read_text("utf-8")):
        assert sentence in text and command in text
    monkeypatch.setattr("stcvrp.leaderboard.upkeep.write_tables", lambda root: None)
    (tmp_path / "board").mkdir()
    assert "38.6369 s, a new record" in cli(*shlex.split(command), "--root", tmp_path / "board").out


def test_the_baselines_join_only_the_same_data_and_budget(cli, tmp_path, no_figures):
    store(tmp_path, "anneal", "G25_5k_150d", delay=50)
    store(tmp_path, "anneal", stcvrp.load("R25_2k_150d").model_copy(update={"name": "renamed"}))
    store(tmp_path, "anneal", "C25_2k_150d", limit=5)
    store(tmp_path, "anneal", OWN.model_copy(update={"name": "R25_5k_150d"}))
    reasons = r"C25_2k_150d \(they had 10 s, and this campaign gives 5 s\); R25_5k_150d \(other data"
    with pytest.warns(stcvrp.InputWarning, match=reasons):
        rows = {row[:2]: row for row in stcvrp.write_report(tmp_path, baselines=True)}
    assert {name for name, solver in rows if solver == "anneal (stored)"} == {"G25_5k_150d", "renamed"}
    files = (FOLDER / "solutions" / "G25_5k_150d").glob("anneal-*.json")
    stored = fmean(json.loads(path.read_text())["makespan"] for path in files)
    assert rows["G25_5k_150d", "anneal (stored)"].mean == pytest.approx(stored)
    assert rows["G25_5k_150d", "anneal"].mean == pytest.approx(176.8232)

    outcome = cli("stcvrp", "bench", "-o", tmp_path, "--baselines")
    assert (outcome.code, len(re.findall(reasons, outcome.err))) == (0, 1)
    for name in ("report.md", "results.tex", "ranking.tex", "tests.tex"):
        assert "from another machine and time" in (tmp_path / "report" / name).read_text("utf-8")
    assert {row["instances"] for row in rows_of(tmp_path / "report" / "ranking.csv") if row["suite"] == "paper"} == {
        "2"
    }
    assert len(stcvrp.write_report(tmp_path)) == 4


@pytest.mark.parametrize("limits", [["--time-limit", 5], ["--time-limit", 10, "--iterations", 3]])
def test_baselines_that_cannot_be_compared_are_refused_before_any_run(cli, tmp_path, limits):
    outcome = cli("stcvrp", "bench", "G25_5k_150d", "--solver", "ga", *limits, "--baselines", "-o", tmp_path / "c")
    assert (outcome.code, outcome.err.count("\n"), (tmp_path / "c").exists()) == (2, 1, False)
    assert "--baselines: no stored runs are comparable with G25_5k_150d (they had 10 s" in outcome.err


def test_a_campaign_with_no_result_has_a_report(tmp_path):
    extend_campaign(tmp_path, ["ga", "anneal"], [OWN, make([(0, 0)], 1, service_time=0)], [0], 1, None)
    assert stcvrp.write_report(tmp_path) == []
    for solver in ("ga", "anneal"):
        save(tmp_path, Attempt(RunKey(solver, ODD, 0), "timeout", 0.0), None)
        save(tmp_path, Attempt(RunKey(solver, "test", 0), "ok", 0.0, solution=stcvrp.Solution(routes=[[1]])), None)
    assert [row.best for row in stcvrp.write_report(tmp_path)] == [None, None, 0, 0]
    assert not re.search(r"\b(inf|nan)\b", "".join(path.read_text("utf-8") for path in tmp_path.glob("report/*.*")))
