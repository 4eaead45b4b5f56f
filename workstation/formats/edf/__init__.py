"""EDF and BDF, with their plus forms. Both directions stream, which no library for them offers."""
