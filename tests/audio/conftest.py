from tests.audio.null_sink import sink

__all__ = ["sink"]
