"""Cross sections, histograms and events, by Monte Carlo integration on threads or on a cluster.

A cross section passes through these modules in turn:

    options         names the keywords
    request         checks them, which gives a run, and has divergences refuse what is infinite
    integrand       groups the subprocesses into contributions, one for each matrix element
    contribution    gives weighted points, from a phase space, the beams and a matrix_element
    tally           adds up the weights of one task
    adaptive        plans rounds of tasks, adapts the sampling, and decides when to stop
    cross_section   runs those rounds on workers, or on a cluster
    results         turns the last tally into picobarns

events goes on from the last tally, and event_record gives each event what a shower needs.
"""
