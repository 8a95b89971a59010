"""Instances and claims as files.

`sources` finds the files, `document` decodes one, `recognition` picks its parser, and the
parser's `draft` becomes an `Entry`. Claims come from `companions`, `answers` and `claims_table`.
A file that can be read two ways is decided by what it proves, or refused: never guessed.
"""
