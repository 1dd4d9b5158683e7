"""The physics and live models of cryogens and the air that they displace."""
