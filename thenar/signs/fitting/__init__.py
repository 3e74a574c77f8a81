"""Fits an alphabet for one hand to labelled recordings of signers."""
