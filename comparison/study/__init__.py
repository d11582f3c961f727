"""Running many methods on many instances, resumably."""
