"""Study files: what users ask, validated."""
