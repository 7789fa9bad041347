"""Proving a claim for all its instances. docs/proofs.md says which of these modules are trusted."""
