"""Finds pipes and builds slots of them. Little of it is imported until a slot is used."""
