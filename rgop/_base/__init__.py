"""Small tools that know nothing of portfolios."""
