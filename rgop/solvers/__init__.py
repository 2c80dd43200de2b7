"""The optimisers. `problem` states the problem, and `dispatch` chooses the method for it."""
