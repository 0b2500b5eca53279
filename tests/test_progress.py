from schoolspread import progress


def test_an_inner_loop_counts_as_a_fraction_of_the_outer_step():
    heard = []
    with progress.listening(lambda what, done, total, _: heard.append((what, done / total))):
        for _ in progress.tracked("ab", "Outer"):
            list(progress.tracked("cd", "Inner"))
    assert heard == [("Outer", share) for share in (0.25, 0.5, 0.5, 0.75, 1, 1)]
    assert list(progress.tracked("ab", "Unheard")) == ["a", "b"]
    assert len(heard) == 6


def test_only_long_work_is_spoken_of_and_not_too_often():
    lines = []
    listener = progress.in_words(lines.append)
    for done, seconds in ((1, 0.1), (999, 3), (2, 20), (3, 30)):
        listener("Counting", done, 1000, seconds)
    (line,) = lines
    assert line.startswith("Counting: 0% done, about 3 hours left. If that is too long")
