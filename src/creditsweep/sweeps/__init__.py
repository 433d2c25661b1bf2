"""A plan's points, and solving them on threads or workers."""
