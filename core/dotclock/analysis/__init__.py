"""Answers that are worked out from traces and from experiments on a scratch copy."""
