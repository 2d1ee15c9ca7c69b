"""What runs on a worker: the solver core, and task → Arrow tables → Parquet."""

__version__ = "0.2.0"
