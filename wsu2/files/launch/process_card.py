"""A process card or a script of MadGraph's: its model, its names, its processes and what follows `launch`."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from wsu2.errors import located, quoted
from wsu2.files.cards import values
from wsu2.files.cards.script import Line, commands, named_file
from wsu2.files.launch.run_card import is_run_key

_HARMLESS_COMMANDS = ("display", "open", "history", "help", "tutorial", "convert")
_ENDS = ("exit", "quit")
_HARMLESS_OPTIONS = re.compile(
    "group_subprocesses|stdout_level|max_[nt].*_for_channel|zerowidth_tchannel|timeout|olp|run_mode"
    "|loop_(optimized_output|color_flows)|low_mem_multicore_nlo_generation|nlo_mixed_expansion|nb_core"
    "|include_lepton_initiated_processes|auto_(update|convert_model)|automatic_html_opening|crash_on_error"
    r"|notification_center|output_dependencies|acknowledged_v3\.1_syntax|cluster_\w+|[\w-]+_path"
    r"|\w+_compiler(_py[23])?|lhapdf(_py[23])?|fastjet|emela|golem|samurai|ninja|collier|pineappl|amcfast"
    "|applgrid|web_browser|eps_viewer|text_editor|use_pigz"
)
# The values that ask for nothing, and why any other is refused.
_USUAL_OPTIONS = {
    "ignore_six_quark_processes": (("false", "none"), "every subprocess is kept"),
    "default_unset_couplings": (("99",), "an order that is not written is free; write each in the process"),
    "ewscheme": (("external",), "the param card or the options give the electroweak inputs"),
}
_SWITCH = re.compile(
    r"(?i)(shower|detector|analysis|madanalysis|madspin|reweight|order|fixed_order)\s*=\s*(\S+)"
)
_SWITCHED_OFF = ("off", "lo", "none", "false")


@dataclass
class ProcessCard:
    """`steps` are the lines `import model`, `define`, `generate` and `add process` in their order.

    `settings` are the `set` lines after `launch`, and the lines there that name other cards.
    """

    steps: list[Line] = field(default_factory=list)
    settings: list[Line] = field(default_factory=list)
    complex_masses: bool = False
    gauge: Line | None = None  # the line that chose another gauge than the unitary one
    reweighting: Line | None = None  # the line that switched it on
    notes: list[str] = field(default_factory=list)
    _output: Line | None = None
    _launch: Line | None = None
    _end: Line | None = None

    @staticmethod
    def of(lines: Iterable[Line]) -> "ProcessCard":
        card = ProcessCard()
        for line in commands(lines):
            card._take(line)
        return card

    def _take(self, line: Line) -> None:
        command = line.words[0].lower()
        if self._end:
            raise line.refusal(f"MadGraph stops at line {self._end.number}, and never reads this; remove one")
        if command in ("import", "define", "generate", "add"):
            self._add_step(line, command)
        elif command == "set":
            self._set(line)
        elif command == "output":
            self._output = line
        elif command == "launch":
            if self._launch:
                raise line.refusal("a second launch is a run of its own; give each run its own script")
            self._launch = line
        elif command in _ENDS:
            self._end = line
        elif self._launch and command not in _HARMLESS_COMMANDS:
            self._answer(line)
        elif command not in _HARMLESS_COMMANDS:
            raise line.refusal(_unknown(line))

    def _add_step(self, line: Line, command: str) -> None:
        second = "".join(line.words[1:2]).lower()
        if command == "import" and second != "model":
            raise line.refusal("only 'import model NAME' is read; put the commands into this card")
        if command == "add" and second != "process":
            raise line.refusal("only 'add process' is read, since a run has one model")
        ended = self._launch or self._output
        if ended and command != "define":
            raise line.refusal(
                f"line {ended.number} has ended the run's processes; give each run its own script"
            )
        self.steps.append(line)

    def _set(self, line: Line) -> None:
        name, *words = line.text.lower().replace("=", " ").split()[1:] or [""]
        value = " ".join(word for word in words if not word.startswith("--"))
        if name == "complex_mass_scheme":
            with located(line.place):
                self.complex_masses = not value or values.truth(value)
        elif name == "gauge":
            self.gauge = None if value == "unitary" else line
        elif name in _USUAL_OPTIONS:
            usual, reason = _USUAL_OPTIONS[name]
            if value not in usual:
                raise line.refusal(f"{name} is {quoted(value)}, but {reason}")
        elif _HARMLESS_OPTIONS.fullmatch(name):
            return
        elif self._launch:
            self.settings.append(line)
        elif is_run_key(name) or name in ("run_card", "param_card"):
            raise line.refusal(f"{quoted(line.text)} edits a card, so it belongs after 'launch'")
        else:
            raise line.refusal(
                f"{quoted(name)} is no option of MadGraph's; a parameter of the model is set after 'launch'"
            )

    def _answer(self, line: Line) -> None:
        """To the questions that `launch` asks."""
        if line.text.lower() in ("0", "done"):
            return
        if _SWITCH.sub("", line.text).strip():
            if not named_file(line):
                raise line.refusal(_unknown(line))
            self.settings.append(line)
        for program, state in _SWITCH.findall(line.text.lower()):
            if state in _SWITCHED_OFF:
                continue
            if program == "reweight":
                self.reweighting = line
            elif program == "madspin":
                raise line.refusal("MadSpin is not run; write the decays into the process, as a chain")
            elif program.endswith("order"):
                raise line.refusal("it asks for loops, and every amplitude is at tree level")
            else:
                self.notes.append(f"{line.place}: no {program} is run; give it the file of events")


def _unknown(line: Line) -> str:
    if line.words[0].lower() == "compute_widths":
        return "write 'set width 25 auto' after launch for a width that the model gives"
    if line.text.isdecimal():
        return "a number switches a program whose place in MadGraph's menu varies; write it as shower=OFF"
    if re.search(r"=\s*\w+", line.text) and is_run_key(line.text.rpartition("=")[2].split()[0]):
        return "this looks like a run card; give the process card first, and this one with --run-card"
    return (
        f"{quoted(line.text)} is no command that a process card can have, and no file; "
        "use import model, define, generate, add process, set, output or launch"
    )
