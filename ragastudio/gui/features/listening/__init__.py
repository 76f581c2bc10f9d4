"""Hearing a recording and moving about in it."""
