"""Studies of cryogens and the air that they displace."""
