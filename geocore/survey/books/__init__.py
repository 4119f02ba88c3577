"""A total station's field book, and the points that follow from it step by step.

A position is a complex number: the second coordinate plus i times the first. For Y, X and for
E, N alike, its argument is then a bearing. Angles are in degrees.
"""
