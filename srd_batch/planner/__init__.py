"""The planner: study → sweeps → bundles of trees → tasks of about a second, made lazily."""
