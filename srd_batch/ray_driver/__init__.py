"""The part of a run that talks to Ray. No other package imports Ray.

Ray reads its settings as it is imported, allows one connection per process, and may abort that
process. So unless the caller has a Ray of their own, this runs in a child, as `__main__`.
"""
