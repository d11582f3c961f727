"""The methods of Xu et al. (2023)."""
