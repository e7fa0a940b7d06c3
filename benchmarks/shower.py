"""Whether Pythia 8 takes event files as they are, with showers and hadronization.

Pythia is under the GPL and is no dependency of wsu2. Install it into an environment of its own:

    python -m venv pythia && pythia/bin/pip install --only-binary :all: pythia8mc
    pythia/bin/python benchmarks/shower.py leptons.lhe protons.lhe
"""

import sys

import pythia8mc

MOST_EVENTS = 500


def shower(path: str) -> tuple[int, int, float]:
    """How many events came through, how many were aborted, and the mean number of final particles."""
    pythia = pythia8mc.Pythia("", False)
    for setting in ("Beams:frameType = 4", f"Beams:LHEF = {path}", "Print:quiet = on"):
        pythia.readString(setting)
    if not pythia.init():
        raise SystemExit(f"Pythia does not take {path}")
    sizes = []
    aborted = 0
    for _ in range(MOST_EVENTS):
        if pythia.next():
            sizes.append(pythia.event.nFinal())
        elif pythia.infoPython().atEndOfFile():
            break
        else:
            aborted += 1
    skipped = pythia.infoPython().nSelected() - pythia.infoPython().nAccepted()
    return len(sizes), max(aborted, skipped), sum(sizes) / max(1, len(sizes))


if __name__ == "__main__":
    print("| file | showered | aborted | final particles |\n|---|---|---|---|")
    for name in sys.argv[1:]:
        print("| {} | {} | {} | {:.0f} |".format(name, *shower(name)), flush=True)
