"""Studies of gas and helium compressors."""
