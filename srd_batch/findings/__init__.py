"""Typed facts about a run or an answer, each worked out once. They may route, and never search."""
