"""The shipped selections, which choose each iteration's operators."""
