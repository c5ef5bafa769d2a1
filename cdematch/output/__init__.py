"""Results for people and for other programs.

    Lagrangian3d → tabulate → Listing → formats/as_*        `Table` is a listing as users hold it
                                      ← formats/from_json

Every format takes its sentences from `notes` and its values from `printer`. `formulas` prints what holds for
every model. The command line starts with `file_types`, so that imports no algebra.
"""
