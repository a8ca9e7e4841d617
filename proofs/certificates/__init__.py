"""Shipped certificates. `python -m proofs.regenerate` writes them."""
