"""The beams of a collider.

These modules lead from a request to a luminosity:

    options, choice     the keywords that describe beams, and the beams that they ask for
    collider            the particles that are accelerated, and their energies
    kinds, leptons      one side: its partons, and their densities by helicity
    pair                both sides: their luminosity, and the collider's frame
    parton_densities    those of a proton, from files in LHAPDF's format, which the other modules read
    variations, members other scales and other members of a set, and the error that the members give
"""
