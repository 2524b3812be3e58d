"""The version, where every module can read it without importing the public interface."""

__version__ = "0.3.0"
