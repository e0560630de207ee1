"""The published tables and figures, regenerated through the public interface."""
