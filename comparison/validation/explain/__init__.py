"""Why a subject failed: times side by side, the rows at fault, and known misreadings."""
