"""Solvers to read: the standard library only, and integers of any size.

Glossary
    x           the 0/1 vector of chosen items, in the caller's order
    mask        x as a number, in which item i is bit i
    room        the capacity that is still free
    break item  the first item, by falling profit per weight, that no longer fits
    relaxation  the problem with fractions of items allowed; its optimum is an upper bound
    state       a subset, known by its weight and profit
    dominated   a state is dominated by one that is no heavier and pays no less

Each `solve` returns its best x and a valid bound when the clock expires.
"""
