"""The decomposition by modes: first choose which operations learn, and then sequence the jobs."""
