"""Redraws the paper's experiments with its GA: python paper_figures.py FOLDER. See docs/paper-figures.md."""

import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from statistics import fmean

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import stcvrp

SEEDS = (0, 1, 2)
#: The instances whose convergence the paper draws.
CURVES = ("G25_5k_150d", "G50_5k_80d", "G50_5k_200d", "G100_8k_150d", "G575_15k_500d", "G783_20k_500d")
#: The same tasks, by the rule's reach in metres, and by the number of vehicles.
BY_REACH = {120: "G575_15k_120d", 500: "G575_15k_500d", 800: "G575_15k_800d"}
BY_FLEET = {8: "G575_8k_500d", 15: "G575_15k_500d", 30: "G575_30k_500d"}

#: The result of each seed, by the instance's name.
Results = Mapping[str, Sequence[stcvrp.Result]]


def convergence(results: Results, names: Sequence[str]) -> Figure:
    """A panel for each instance, with a line for each run."""
    figure = Figure((10, 6), layout="constrained")
    for panel, name in enumerate(names, 1):
        best_known = stcvrp.best_solution(name).makespan
        ax = stcvrp.plot_convergence({"GA": results[name]}, best_known, figure.add_subplot(2, 3, panel))
        ax.set_title(name)
    return figure


def against(results: Results, series: Mapping[int, str], label: str) -> Figure:
    """The makespan and the total wait against one factor. `series` gives the instance for each of its values."""
    figure = Figure((8, 3.2), layout="constrained")
    records = [stcvrp.verify(stcvrp.best_solution(name)) for name in series.values()]
    for ax, quantity in zip(figure.subplots(1, 2), ("makespan", "total_wait"), strict=True):
        mean_and_range(ax, {x: [getattr(run, quantity) for run in results[name]] for x, name in series.items()})
        ax.plot(list(series), [getattr(record, quantity) for record in records], "ks--", label="best known solution")
        ax.set(xlabel=label, ylabel=f"{quantity.replace('_', ' ')} (s)", xticks=list(series), ylim=(0, None))
        ax.spines[["top", "right"]].set_visible(False)
    figure.axes[0].legend()
    return figure


def mean_and_range(ax: Axes, samples: Mapping[int, Sequence[float]]) -> None:
    ax.plot(list(samples), [fmean(values) for values in samples.values()], "o-", ms=4, label="GA: mean and range")
    ax.vlines(list(samples), list(map(min, samples.values())), list(map(max, samples.values())))


def main(folder: str, seeds: Sequence[int] = SEEDS, generations: int | None = None) -> None:
    """Without a limit on `generations`, each run ends by the paper's stop rule."""
    Path(folder).mkdir(parents=True, exist_ok=True)
    results: dict[str, list[stcvrp.Result]] = {}
    for name in dict.fromkeys([*CURVES, *BY_REACH.values(), *BY_FLEET.values()]):
        runs = results[name] = []
        for seed in seeds:
            runs.append(stcvrp.solve(name, "ga", seed=seed, iterations=generations))
            if runs[-1].interrupted:
                sys.exit("Interrupted, so nothing is drawn.")
        makespan, wait = fmean(run.makespan for run in runs), fmean(run.total_wait for run in runs)
        print(f"{name}: mean makespan {makespan:.1f} s, mean total wait {wait:.1f} s", flush=True)
    figures = {
        "paper-convergence": convergence(results, CURVES),
        "paper-reach": against(results, BY_REACH, "the rule's reach (m)"),
        "paper-fleet": against(results, BY_FLEET, "vehicles"),
    }
    with matplotlib.rc_context({"pdf.fonttype": 42}):  # TrueType, which publishers ask for
        for stem, figure in figures.items():
            for suffix in ("png", "pdf"):
                figure.savefig(Path(folder, f"{stem}.{suffix}"))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
