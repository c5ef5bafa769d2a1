"""A function on many points, from one table to another. Nothing here knows what the function computes.

columns, point_list → runner → workers, here or on a cluster → results, record
"""
