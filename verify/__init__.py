"""What decides whether an answer is right: the registry, the judge, the matrix and the audit."""
