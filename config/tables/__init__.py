"""Tables as people save them: recordings and register maps, in CSV or xlsx."""
