"""The ratios of |M|^2 for the events of one process, with the helicities that the file gives them."""

from collections.abc import Callable

from wsu2.errors import warn
from wsu2.files.lhe.helicities import SampleHelicities
from wsu2.files.lhe.reader import EventReader
from wsu2.files.sample import Sample
from wsu2.kinematics.light_masses import light_keys
from wsu2.process import Process
from wsu2.studies.reweighting import (
    EventRatios,
    NoRatio,
    Ratios,
)
from wsu2.theory.helicities import on_every_w, physical
from wsu2.theory.model import Model, changed


class SampleRatios:
    """`ratios_from` gives the ratios to a central model. With `is_summed`, own helicities are left aside."""

    def __init__(
        self, reader: EventReader, central: Model, ratios_from: Callable[[Model], Ratios], *, is_summed: bool
    ) -> None:
        self._reader = reader
        self._central = central
        self._ratios_from = ratios_from
        self._is_summed = is_summed
        self._helicities = SampleHelicities(reader.header)
        self._by_model = {central: ratios_from(central)}

    def helicities_of(self, sample: Sample) -> tuple[str, str]:
        """Those of its weights, and the sum that they are checked against."""
        reaction = sample.process.reaction
        helicities = physical(reaction, sample.process.convention, sample.symbols[0])
        helicities = self._helicities.with_braces(reaction, helicities)
        if self._is_summed:
            helicities = summed = self._helicities.summed(reaction, helicities)
        else:  # no operator changes a fermion's helicity, and a header may not tell of a beam's
            summed = self._helicities.summed(reaction, helicities, keeps_fermion_beams=True)
        return helicities, summed

    def at(self, sample: Sample, helicities: str) -> EventRatios:
        """A mass that the model lacks allows a helicity that it does not. Such a leg is then summed."""
        try:
            return self._ratios_of_mixture(sample, helicities)
        except NoRatio:
            reaction = sample.process.reaction
            legs = zip(reaction.names, helicities, on_every_w(reaction, "U"), strict=True)
            symbols = [summed if name in self._reader.dropped_masses else own for name, own, summed in legs]
            return self._ratios_of_mixture(sample, "".join(symbols))

    def _ratios_of_mixture(self, sample: Sample, helicities: str) -> EventRatios:
        process = sample.process
        mixture = [
            (weight, physical(process.reaction, process.convention, symbols))
            for weight, symbols in self._helicities.mixture(process.reaction, helicities)
        ]
        return self._ratios_like(process).at(
            process.setup,
            mixture,
            sample.frame,
            sample.points,
            sample.alpha_s,
            self._reader.header.radiated_bosons(process.reaction),
        )

    def _ratios_like(self, process: Process) -> Ratios:
        """The events of a process may lack a light fermion's mass that the central model has."""
        keys = light_keys(process.reaction, self._central)
        lacking = {key: 0.0 for key in keys if not getattr(process.model, key)}
        central = changed(self._central, lacking) if lacking else self._central
        if central not in self._by_model:
            self._by_model[central] = self._ratios_from(central)
        return self._by_model[central]

    def warn(self) -> None:
        """Of what makes the ratios wrong."""
        for ratios in self._by_model.values():
            ratios.warn_of_wider_peaks()
        if self._helicities.is_guessed:
            warn(
                "this sample is polarized, and its header does not tell how for each leg; all helicities of "
                "such a leg are summed, which gives wrong ratios; use each event's own"
            )
