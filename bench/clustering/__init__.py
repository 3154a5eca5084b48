"""Measures Lehr's clustering beside Leiden, Infomap, PLM and FasterPAM."""
