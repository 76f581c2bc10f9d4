"""Decoding, playback, time stretch, drone, hum and generated sound."""
