"""The steps in which a key is fitted and used."""
