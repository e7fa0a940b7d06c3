"""The one language of cuts, histograms and scales. Its text is parsed, and never run as code.

`parser.py` makes a tree of the text, whose units `terms.py` checks. `binding.py` puts the legs of a
subprocess in place of the names, `evaluation.py` gives the values, and `bounds.py` finds what a cut implies.
"""
