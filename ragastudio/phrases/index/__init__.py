"""Finds where a phrase may be in a large collection, without reading all of its pitch."""
