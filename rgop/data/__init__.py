"""Reading files of returns or prices, and estimating moments from them."""
