"""The Coq proofs, and the command that has Coq check them and the claims of certificates."""
