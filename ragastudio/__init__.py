"""Raga Studio: the melody of Hindustani and Carnatic music."""
