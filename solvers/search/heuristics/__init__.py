"""Methods that find a good sequence and prove nothing."""
