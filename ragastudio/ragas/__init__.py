"""Naming a raga, with a library or without, and where a performance leans toward an allied one."""
