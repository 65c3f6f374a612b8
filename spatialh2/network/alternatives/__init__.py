"""The designs that do nearly as well as the best, the best with a plant at each place, and what they all need.

Each of those is the optimum of a *restriction*: the problem with some places built, some shut, or a pipe barred. The
solves of the restrictions help each other in three ways.

- A design found for one is an incumbent for every other that allows it.
- A bound proven for one holds for every narrower one, which often leaves nothing to solve.
- Each goes on from the tree and prices of the whole problem's search, and mends a design that is known.

Read the modules in this order.

1. `places`: what counts as a plant at a place, and as one pipe.
2. `restrictions`: a restriction, and how to cover every set of plants but some.
3. `solving`: one solve.
4. `findings`: the designs and bounds so far.
5. `exploring`: which restrictions to solve, and what follows from them.
"""
