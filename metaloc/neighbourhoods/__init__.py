"""Searches over neighbourhoods that researchers write in plain Python, at the speed of compiled code.

A **neighbourhood** is a class that describes one kind of **move**, which is a number or a tuple of numbers. Its
methods `draw` a random move, give its `delta` (the change in the objective) and `apply` it. A **position** is a number
from 0 up to the problem's size, at which a neighbourhood may list its `moves`. A **kick** is a random move that is
made whatever it costs. The **cost** is the objective, signed so that less is better, plus the penalty for violation.

The searches are written once, as plain Python too, and `metaloc.compiling.specialise` compiles each together with the
neighbourhoods that it is given. The very same code runs uncompiled for a debugger.

    problems, shapes, ready_made, presets    what an author derives from, and what comes with it
    walk, moves                              the solution in hand, and the neighbourhoods as the searches see them
    descent, iterated, annealing, tabu       one method each, with its component
    thermostat                               the Metropolis rule, with a temperature that finds itself
    driving, pacing                          running a method as a component, under the loop's clock
    checking                                 checking each move, for `verify` and `check`
"""
