"""Other algorithms, to compare the default with."""
