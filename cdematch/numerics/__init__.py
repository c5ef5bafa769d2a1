"""From a 3d Lagrangian to numbers, with one folder for each step. All of it can be pickled.

point ─▶ coefficients ─▶ potential ─▶ phases ─▶ nucleation ─▶ result

What takes symbolic work is made once for a Lagrangian, and knows no number. It then serves any point.
"""
