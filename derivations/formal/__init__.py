"""The Coq proofs, and the command that has Coq check them and the claims of certificates.

State a new general theorem in a file named `*Statements.v` as `Definition name : Prop`, and point
to its proof in `Proofs.v`. List any new formula in `writers/coq.py`, and restate it in
`Identities.v`, where the tests expect a change to it to fail.

A new kind of claim needs a definition `name p w ...` in such a file, a module with the function
`check_name` and the theorem `name_sound`, and one function in `claims.py` that yields a `Claim`.
`Promises.v` is a short example.
"""
