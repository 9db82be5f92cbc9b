from concurrent.futures import ThreadPoolExecutor

from stcvrp.reference_solvers.anneal.meetings import SharedState, Team


def outcomes(*scripts):
    """Each worker attends its (meeting, stage, score) in turn. Returns whose candidate it took from each."""
    team = Team(len(scripts))

    def attend(worker):
        taken = [team.meet(at, SharedState(score, worker, stage, None)).worker for at, stage, score in scripts[worker]]
        team.leave(worker)
        return taken

    with ThreadPoolExecutor(len(scripts)) as pool:
        return list(pool.map(attend, range(len(scripts)), timeout=60))


def test_all_take_the_least_score_and_of_equal_ones_the_first():
    assert outcomes([(1, "a", 5), (2, "a", 3)], [(1, "a", 4), (2, "a", 3)]) == [[1, 0], [1, 0]]


def test_other_stages_are_not_compared():
    assert outcomes([(1, "a", 5)], [(1, "b", 4)]) == [[0], [1]]


def test_nobody_waits_for_a_worker_that_has_skipped_a_meeting_or_left():
    assert outcomes([(1, "a", 5), (2, "a", 5), (3, "a", 5)], [(2, "a", 4)], []) == [[0, 1, 0], [1], []]
