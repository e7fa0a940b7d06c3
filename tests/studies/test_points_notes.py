from support import run


def test_bare_momenta_say_that_they_lose_the_braces():
    options = ("--model", "sm", "--sqrts", 500, "--format", "csv")
    assert "only momenta" in run("points", "w+{+} w- > z z", *options).stderr
    assert "only momenta" in run("points", "w+ w- > z z", "--helicities", "LLLL", *options).stderr
    assert "only momenta" not in run("points", "w+ w- > z z", *options).stderr
