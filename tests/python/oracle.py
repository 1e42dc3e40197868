"""A plain search over subsets, on a dict of dicts."""

import random

CERNY = [[1, 0], [2, 1], [3, 2], [0, 0]]


def image(machine, states, letter, undefined="careful"):
    """None if a careful word is blocked."""
    if undefined == "stay":
        return frozenset(machine[state].get(letter, state) for state in states)
    alive = [state for state in states if letter in machine[state]]
    if undefined == "careful" and len(alive) < len(states):
        return None
    return frozenset(machine[state][letter] for state in alive)


def replay(machine, word, from_=None, undefined="careful"):
    states = frozenset(from_ or machine)
    for letter in word:
        states = image(machine, states, letter, undefined)
    return states


def threshold(machine, from_=None, to=None, undefined="careful", mortal=False):
    def is_goal(states):
        if mortal:
            return not states
        return len(states) == 1 and (to is None or to in states)

    letters = {letter for row in machine.values() for letter in row}
    level = {frozenset(from_ or machine)}
    seen = {None}
    length = 0
    while level:
        if any(map(is_goal, level)):
            return length
        seen |= level
        mode = "drop" if mortal else undefined
        level = {image(machine, states, a, mode) for states in level for a in letters} - seen
        length += 1
    return None


def random_machine(seed, states, letters, gaps=0.0):
    """The first state has every letter. The order of the states changes with the seed."""
    dice = random.Random(seed)
    order = dice.sample(states, len(states))
    return {
        state: {a: dice.choice(states) for a in letters if not place or dice.random() >= gaps}
        for place, state in enumerate(order)
    }


def as_machine(rows):
    return {
        state: {letter: target for letter, target in enumerate(row) if target >= 0}
        for state, row in enumerate(rows)
    }
