"""Rules compiled into functions that update the fibers of sections.

The solver knows a section only by its channels: a strain, and one curvature or two. Each fiber takes its strain from
them and adds to their forces and tangents. Most are visited in every pass (`sweeping.py`), once their section has
yielded (`sleeping.py`); those that mostly follow straight lines only when they leave one (`screening.py`).
"""
