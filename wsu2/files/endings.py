"""The ending of an output's name must not promise another format."""

import os

from wsu2.errors import InputError

# The endings that each of wsu2's formats may have. JSON is YAML too.
_OWN = {
    "json": (".json", ".yaml", ".yml"),
    "yaml": (".yaml", ".yml"),
    "csv": (".csv",),
    "npy": (".npy",),
    "lhe": (".lhe", ".lhef", ".xml"),
}
_FOREIGN = (
    *(".png", ".pdf", ".svg", ".jpg", ".jpeg", ".eps", ".html"),
    *(".gz", ".bz2", ".xz", ".zst", ".zip", ".tar", ".tgz"),
    *(".npz", ".h5", ".hdf5", ".root", ".parquet", ".pkl", ".xls", ".xlsx", ".tsv", ".toml"),
    *(".hepmc", ".hepmc3", ".lhco", ".yoda", ".slha"),
)


def misleading_ending(path: str, form: str) -> str | None:
    """The ending, if it is another format's. One that names no format, such as .txt, suits all."""
    name = path.lower()
    if form == "lhe":
        name = name.removesuffix(".gz")  # only events are packed
    ending = os.path.splitext(name)[1]
    is_known = ending in _FOREIGN or any(ending in endings for endings in _OWN.values())
    return ending if is_known and ending not in _OWN.get(form, ()) else None


def require_event_ending(path: str) -> None:
    if ending := misleading_ending(path, "lhe"):
        raise InputError(
            f"events are written as a Les Houches file, not as {ending}; name it .lhe or .lhe.gz"
        )
