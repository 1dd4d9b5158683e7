"""The physics and live models of gas and helium compressors."""
