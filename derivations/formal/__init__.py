"""The Coq proofs, and the check that they prove Statements.v."""
