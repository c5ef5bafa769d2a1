"""Results for people and for other programs.

    Matching → tabulate → Table → text, notebook, latex, wolfram, python, json_format (which also reads)

Every writer takes its sentences from `notes` and its formulas from `printer`. The command line starts with
`formats`, `plain` and `saving`, so those import no algebra.
"""
