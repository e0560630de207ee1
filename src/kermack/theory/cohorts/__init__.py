"""How reproductive numbers vary over a deterministic epidemic."""
