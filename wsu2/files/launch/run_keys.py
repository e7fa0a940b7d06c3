"""Every key of MadGraph's run cards, from version 2.6 to 3.x: those that are used, harmless or refused."""

from typing import NamedTuple, TypeAlias

Value: TypeAlias = bool | int | float | str | list[int] | dict[str, str]

KINDS = "jbal"  # MadGraph's jets, b quarks, photons and charged leptons
PAIRS = ("jj", "bb", "ll", "aa", "bj", "aj", "jl", "ab", "bl", "al")
RANKS = (1, 2, 3, 4)

_LOWER_BOUNDS = (
    *(f"{start}{kind}{end}" for kind in KINDS for start, end in (("pt", ""), ("e", ""), ("eta", "min"))),
    *(f"xpt{kind}" for kind in KINDS),
    *(f"mm{kind}{kind}" for kind in KINDS),
    *(f"dr{pair}" for pair in PAIRS),
    *(f"pt{kind}{rank}min" for kind in "jl" for rank in RANKS),
    *(f"ht{rank}min" for rank in RANKS[1:]),
    *("misset", "mmnl", "ptllmin", "ptheavy", "htjmin", "ihtmin", "ptgmin", "xetamin", "deltaeta"),
    *("dsqrt_shat", "xqcut"),
)
_UPPER_BOUNDS = (
    *(f"{start}{kind}{end}" for kind in KINDS for start, end in (("pt", "max"), ("e", "max"), ("eta", ""))),
    *(f"mm{kind}{kind}max" for kind in KINDS),
    *(f"dr{pair}max" for pair in PAIRS),
    *(f"pt{kind}{rank}max" for kind in "jl" for rank in RANKS),
    *(f"ht{rank}max" for rank in RANKS[1:]),
    *("missetmax", "mmnlmax", "ptllmax", "htjmax", "ihtmax", "dsqrt_shatmax"),
)
_BY_PDG = (*(f"{name}_{end}_pdg" for name in ("pt", "e", "eta") for end in ("min", "max")), "mxx_min_pdg")
NO_CUTS: dict[str, Value] = {
    **dict.fromkeys(_LOWER_BOUNDS, 0.0),
    **dict.fromkeys(_UPPER_BOUNDS, -1.0),
    **{key: {} for key in _BY_PDG},
}
STOCK_CUTS: dict[str, Value] = {
    **{"ptj": 20.0, "pta": 10.0, "ptl": 10.0, "etaj": 5.0, "etaa": 2.5, "etal": 2.5},
    **dict.fromkeys(("drjj", "drll", "draa", "draj", "drjl", "dral"), 0.4),
}

# The keys that are used. MadGraph takes these values where a card has none, and they give each key its type.
DEFAULTS: dict[str, Value] = {
    "nevents": 10000,
    "iseed": 0,
    **{"lpp1": 1, "lpp2": 1, "ebeam1": 6500.0, "ebeam2": 6500.0, "polbeam1": 0.0, "polbeam2": 0.0},
    **{"pdlabel": "nn23lo1", "pdlabel1": "nn23lo1", "pdlabel2": "nn23lo1", "lhaid": "230000"},
    **dict.fromkeys(("fixed_ren_scale", "fixed_fac_scale", "fixed_fac_scale1", "fixed_fac_scale2"), False),
    **dict.fromkeys(("scale", "dsqrt_q2fact1", "dsqrt_q2fact2"), 91.188),
    "dynamical_scale_choice": -1,
    "scalefact": 1.0,
    "me_frame": [1, 2],
    "event_norm": "average",
    "bwcutoff": 15.0,
    "cut_decays": False,
    "maxjetflavor": 4,
    "use_syst": True,
    "systematics_program": "systematics",
    "systematics_arguments": "",
    "auto_ptj_mjj": True,
    "ktscheme": 1,
    "cutuse": 0,
    "mxx_only_part_antipart": {"default": "False"},
    **{"r0gamma": 0.4, "xn": 1.0, "epsgamma": 1.0, "isoem": True},
    **NO_CUTS,
    **STOCK_CUTS,
}

HARMLESS = {
    # Names, logs and the form of the output.
    *("run_tag", "keep_log", "lhe_version", "clusinfo", "time_of_flight", "bypass_check", "python_seed"),
    # Gridpacks.
    *("gridpack", "gridrun", "gseed", "gevents", "ngran"),
    # How MadEvent integrates and compiles.
    *("nhel", "limhel", "sde_strategy", "job_strategy", "hard_survey", "tmin_for_channel", "d", "xmtcentral"),
    *("second_refine_treshold", "survey_splitting", "survey_nchannel_per_job", "refine_evt_by_job"),
    *("small_width_treatment", "mc_grouped_subproc", "max_npoint_for_channel", "disable_multichannel"),
    *("hel_recycling", "hel_filtering", "hel_splitamp", "hel_zeroamp", "allow_overshoot_events", "nevt_job"),
    *("global_flag", "aloha_flag", "matrix_flag", "vector_size", "wrp_size", "nb_warp", "vecsize_memmax"),
    *("cudacpp_backend", "cudacpp_bldall", "floating_type"),
    # These act only with matching, merging or a bias, which are refused.
    *("highestmult", "alpsfact", "chcluster", "pdfwgt", "asrwgtflavor", "issgridfile", "dparameter"),
    *("pdgs_for_merging_cut", "bias_parameters"),
    # These act only on particles and couplings that the Standard Model lacks.
    *("ptonium", "etaonium", "fixed_extra_scale", "mue_ref_fixed", "mue_over_ref", "fixed_couplings"),
    # SysCalc's, which is a program of its own.
    *("sys_scalefact", "sys_alpsfact", "sys_matchscale", "sys_pdf", "sys_scalecorrelation"),
    # MadEvent ignores these. CMS's scripts read some of them.
    *("reweight_pdf", "pdf_set_min", "pdf_set_max", "reweight_scale", "store_rwgt_info"),
    *("rw_rscale", "rw_fscale", "rw_rscale_down", "rw_rscale_up", "rw_fscale_down", "rw_fscale_up"),
}


class Only(NamedTuple):
    """The one value of a key that asks for nothing, and why the others are refused."""

    value: Value
    reason: str


_MERGING = "jets are not matched or merged, which takes a shower's clustering"
_IONS = "beams of ions are not supported"
_CODE = "it names code, and nothing in a card is run"
REFUSED = {
    "ickkw": Only(0, _MERGING),
    "ktdurham": Only(-1.0, _MERGING),
    "ptlund": Only(-1.0, _MERGING),
    "bias_module": Only("none", "events are unweighted, so they take no bias"),
    "custom_fcts": Only("", _CODE),
    "boost_event": Only("false", _CODE),
    **dict.fromkeys(("nb_proton1", "nb_proton2"), Only(1, _IONS)),
    **dict.fromkeys(("nb_neutron1", "nb_neutron2"), Only(0, _IONS)),
    **dict.fromkeys(("mass_ion1", "mass_ion2"), Only(-1.0, _IONS)),
    "ievo_eva": Only(0, "the densities of W and Z evolve in the virtuality, not in pt"),
    "evaorder": Only(0, "the densities of W and Z are those of the leading logarithm"),
    "eva_xcut": Only(1, "the densities of W and Z have no further choice of their least x"),
}
MARKS_OF_NLO = ("req_acc", "req_acc_fo", "parton_shower")  # every card for a run with loops has them
# Cards at tree level often have some of its other lines pasted in.
AT_NLO = {
    *("shower_scale_factor", "jetalgo", "jetradius", "mll", "mll_sf", "drll_sf", "etagamma", "gamma_is_j"),
    *("npoints_fo_grid", "niters_fo_grid", "npoints_fo", "niters_fo", "iappl", "pineappl", "folding"),
    *(
        f"{scale}_{end}"
        for scale in ("mur", "muf", "muf1", "muf2", "qes")
        for end in ("over_ref", "ref_fixed")
    ),
    "fixed_qes_scale",
}
