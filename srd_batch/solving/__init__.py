"""One scenario or one curve, in this process.

A module called `solve` would hide the function `srd_batch.solve` once it was imported.
"""
