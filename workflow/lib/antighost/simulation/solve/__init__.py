"""Antenna gains by StEFCal (Salvini & Wijnholds 2014) and its phase-only variant: the paper's Sec. 2."""
