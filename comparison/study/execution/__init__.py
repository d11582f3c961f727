"""The workers that run a study, on this computer or on a cluster."""
