"""Drivers that hand a formulation to HiGHS or CBC and distrust what comes back."""
